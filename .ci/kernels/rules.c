#include "harness.h"
#include "phrase/rule_loops.h"

static void check(td_path path) {
    const int lefts = between(1, 9), rights = between(1, 9), width = LANES * between(1, 3);
    const int size = lefts * rights * width;
    const float *weights = positives(size), *left = positives(lefts), *right = positives(rights);
    const Block block = {weights, left, right, lefts, rights, width, is_tiny ? 1e9f : 0.7f};
    const float *outside = positives(width);
    float *parent = zeros(width, 4), *children = zeros(lefts + rights, 4), *counts = zeros(size, 4);
    float posteriors[2];
    const unsigned mode = flush_subnormals();
    block_inside(path, &block, parent);
    posteriors[0] = block_outside(path, &block, outside, children, children + lefts, counts);
    posteriors[1] = block_outside(path, &block, outside, children, children + lefts, NULL);
    restore_subnormals(mode);
    show_floats("inside", parent, width);
    show_floats("outside", children, lefts + rights);
    show_floats("counts", counts, size);
    show_floats("posteriors", posteriors, 2);
}
