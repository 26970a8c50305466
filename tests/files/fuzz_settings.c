/* A settings file, in any encoding. Its last line is also tried as a --set. */
#include <stdlib.h>
#include <string.h>

#include "formats/files/settings.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct text yaml;
    layover_error error;
    if (!text_decode("fuzz.yaml", data, size, &yaml, &error))
        return 0;
    if (!text_is_utf8(yaml.bytes) || strlen(yaml.bytes) != yaml.length)
        abort();
    settings_free(settings_parse(&(struct settings_request){.path = "fuzz.yaml"}, &yaml, &error));
    if (yaml.length)
        yaml.bytes[yaml.length - 1] = '\0';
    const char *line_end = strrchr(yaml.bytes, '\n'), *assignment = line_end ? line_end + 1 : yaml.bytes;
    settings_free(settings_load(&(struct settings_request){.assignments = &assignment, .assignment_count = 1}, &error));
    text_free(&yaml);
    return 0;
}
