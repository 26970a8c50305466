/* Reads a network's typical day and its history, and does nothing with them. Usage: program_read_network NETWORK */
#include <stdio.h>

#include "formats/files/source.h"

int main(int argc, char **argv)
{
    layover_error error = {.message = "usage: program_read_network NETWORK"};
    struct settings *settings = settings_load(NULL, &error);
    struct source *source = argc == 2 ? source_open(argv[1], settings, NULL, &error) : NULL;
    struct network *network = source ? source_network(source, NO_DATE, &error) : NULL;
    struct history history = {0};
    bool read = network && source_history(source, &history, &error);
    long records = 0;
    for (int32_t d = 0; d < history.day_count; d++)
        records += history.days[d].trip_count;
    if (read)
        printf("{\"trips\": %d, \"records\": %ld}\n", network->trip_count, records);
    else
        fprintf(stderr, "%s\n", error.message);
    history_free(&history);
    network_free(network);
    source_close(source);
    settings_free(settings);
    return !read;
}
