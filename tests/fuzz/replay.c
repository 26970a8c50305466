/* Runs a fuzz target without libFuzzer, on each kept input in a folder and on cuts of it. Usage: fuzz_NAME FOLDER */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

#include "dispatch/memory.h"
#include "formats/files/text.h"
#include "fuzz/fuzz.h"

enum {
    LARGEST_INPUT_BYTES = 1 << 20,
    CUTS = 8
};

static bool replay(const char *path)
{
    struct text input;
    layover_error error;
    if (!bytes_read(path, LARGEST_INPUT_BYTES, &input, &error)) {
        fprintf(stderr, "%s\n", error.message);
        return false;
    }
    fprintf(stderr, "%s\n", path);
    for (size_t cut = 0; cut <= CUTS; cut++) {
        /* A copy of the exact size, so that a sanitizer sees a read past its end. */
        size_t size = input.length * cut / CUTS;
        uint8_t *data = must_copy(input.bytes, size, 1);
        LLVMFuzzerTestOneInput(data, size);
        free(data);
    }
    text_free(&input);
    return true;
}

int main(int argc, char **argv)
{
    char *pattern = must_format("%s/*", argc == 2 ? argv[1] : "missing");
    glob_t inputs = {0};
    bool passed = glob(pattern, 0, NULL, &inputs) == 0;
    if (!passed)
        fprintf(stderr, "no inputs match %s\n", pattern);
    for (size_t n = 0; passed && n < inputs.gl_pathc; n++)
        passed = replay(inputs.gl_pathv[n]);
    globfree(&inputs);
    free(pattern);
    return !passed;
}
