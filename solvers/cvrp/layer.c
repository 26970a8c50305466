#include "cvrp/layer.h"

#include <math.h>
#include <stdlib.h>

#include "base/numbers.h"

enum {
    SAMPLE_SIZE = 255,
    RADIX_BITS = 8,
};

static double median_bound(const struct layer *layer)
{
    double sample[SAMPLE_SIZE];
    for (int32_t i = 0; i < SAMPLE_SIZE; i++)
        sample[i] = layer->labels[(int64_t)i * layer->count / SAMPLE_SIZE].bound;
    qsort(sample, SAMPLE_SIZE, sizeof *sample, compare_doubles);
    return sample[SAMPLE_SIZE / 2];
}

/* At least the label with the median bound goes, but ties alone never empty the layer. */
static void drop_worse_half(struct layer *layer)
{
    double limit = median_bound(layer);
    int32_t below = 0, kept = 0;
    for (int32_t i = 0; i < layer->count; i++)
        below += layer->labels[i].bound < limit;
    int32_t ties_kept = layer->count / 2 - below;
    for (int32_t i = 0; i < layer->count; i++)
        if (layer->labels[i].bound < limit || (layer->labels[i].bound == limit && ties_kept-- > 0))
            layer->labels[kept++] = layer->labels[i];
    layer->count = kept;
    layer->dropped_from = fmin(layer->dropped_from, limit);
}

void layer_add(struct layer *layer, const struct label *label)
{
    if (layer->count == layer->capacity)
        drop_worse_half(layer);
    if (label->bound < layer->dropped_from)
        layer->labels[layer->count++] = *label;
}

void layer_sort(struct layer *layer, struct layer *scratch, int32_t customer_count)
{
    const uint64_t mask = (1 << RADIX_BITS) - 1;
    for (int32_t shift = 0; shift < customer_count; shift += RADIX_BITS) {
        int32_t start[(1 << RADIX_BITS) + 1] = {0};
        struct label *unsorted = layer->labels;
        for (int32_t i = 0; i < layer->count; i++)
            start[(unsorted[i].visited >> shift & mask) + 1]++;
        for (int32_t digit = 1; digit < 1 << RADIX_BITS; digit++)
            start[digit] += start[digit - 1];
        for (int32_t i = 0; i < layer->count; i++)
            scratch->labels[start[unsorted[i].visited >> shift & mask]++] = unsorted[i];
        layer->labels = scratch->labels;
        scratch->labels = unsorted;
    }
}
