/* Solves and checks many random and hard trees by each method, and prints the ratios as one JSON object. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "../../tests/darp_tree/random_trees.h"

enum {
    MOST_NODES = 200
};

int main(int argc, char **argv)
{
    static const char *const names[] = {
        [LAYOVER_TREE_BEST] = "best", [LAYOVER_TREE_AKK] = "akk", [LAYOVER_TREE_CHAINS] = "chains"};
    long count = argc == 2 ? strtol(argv[1], NULL, 10) : 1;
    layover_tree_node nodes[MOST_NODES];
    for (layover_tree_method method = LAYOVER_TREE_BEST; method <= LAYOVER_TREE_CHAINS; method++) {
        struct random random = {7};
        double worst = 1, worst_round = 1, sum = 0;
        long failures = 0;
        for (long n = 0; n < count; n++) {
            int32_t size = random_between(&random, 2, n % 5 ? 24 : MOST_NODES);
            double round,
                ratio = checked_ratio(random_tree(&random, n % SHAPE_COUNT, n % 3, size, nodes), method, &round);
            failures += ratio < 1;
            sum += ratio;
            worst = fmax(worst, ratio);
            worst_round = fmax(worst_round, round);
        }
        printf("%s\"%s\": {\"failures\": %ld, \"mean\": %.12f, \"worst\": %.12f, \"worst_round\": %.12f}",
               method ? ", " : "{", names[method], failures, sum / (double)count, worst, worst_round);
    }
    printf("}\n");
    return 0;
}
