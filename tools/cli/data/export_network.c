#include "base/error.h"
#include "cli/inputs/inputs.h"
#include "cli/output.h"
#include "formats/files/exports.h"

static void report(const struct arguments *arguments, const struct network *network, const char *folder)
{
    if (option_given(arguments, "json"))
        print_json(json_pack("{s:s?, s:i, s:i, s:i, s:i, s:i}", "date",
                             network->date == NO_DATE ? NULL : date_text(network->date).text, "trips",
                             network->trip_count, "blocks", network->block_ids.count, "stops", network->stop_count,
                             "places", network->place_count, "depots", network->depot_count));
    else
        print_text("Wrote %d trips, %d stops and %d %s to %s\n", network->trip_count, network->stop_count,
                   network->depot_count, network->depot_count == 1 ? "depot" : "depots", folder);
}

static bool run(const struct arguments *arguments, layover_error *error)
{
    const char *folder = option_text(arguments, "out");
    if (!folder)
        return refuse(error, "export network needs --out DIR");
    struct inputs inputs;
    struct network *network =
        inputs_open(&inputs, arguments, arguments->operand_count ? arguments->operands[0] : NULL, error)
            ? inputs_network(&inputs, arguments, error)
            : NULL;
    bool written = network && export_network(network, folder, error);
    if (written)
        report(arguments, network, folder);
    network_free(network);
    inputs_close(&inputs);
    return written;
}

static const struct option_spec options[] = {
    {"date", "D", "the service day; without it, a typical one"},
    {"out", "DIR", "the folder to write"},
    {0},
};

const struct command export_network_command = {
    .name = "export network",
    .group = GROUP_DATA,
    .operands = "NETWORK",
    .max_operands = 1,
    .summary = "write one day as a CSV network, with every deadhead pair",
    .details = "The folder holds exactly what `layover plan` would solve, with the settings' depots and rules in it.\n"
               "Correct its deadheads or trips in a spreadsheet, and use it as a NETWORK.",
    .example = "layover export network gtfs.zip --date 2026-03-02 --out monday",
    .options = options,
    .run = run,
};
