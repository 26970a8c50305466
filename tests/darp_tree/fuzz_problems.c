/* Gives the input to every kind of problem. Whatever is read is also solved a little, checked and written. */
#include <stdlib.h>

#include "formats/files/text.h"
#include "formats/problems/kind.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const struct solve_options options = {.budget = {.work = 20, .time_limit_ms = 200, .memory_bytes = 8 << 20},
                                          .want_summary = true,
                                          .want_solution = true,
                                          .want_drawing = true};
    struct text text;
    layover_error error;
    if (!text_decode("input", data, size, &text, &error))
        return 0;
    for (const struct problem_kind *const *kind = all_kinds; *kind; kind++) {
        struct answer answer;
        if (!solve_text((*kind)->name, "input", text.bytes, &options, &answer, &error) &&
            error.status == LAYOVER_ERROR_INTERNAL) {
            fprintf(stderr, "%s: %s\n", (*kind)->name, error.message);
            abort();
        }
        answer_free(&answer);
    }
    text_free(&text);
    return 0;
}
