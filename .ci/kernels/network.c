#include "harness.h"
#include "legacy/lstm_loops.h"
#include "neural/float_product.h"

static void check(td_path path) {
    const int rows = between(1, 13), inner = between(1, 20), width = COLUMN_BLOCK;
    const float *left = floats(rows * inner, 1), *right = floats(inner * width, 1);
    const Product product = {left, right, zeros(rows * width, 4), rows, inner, width, inner, 1};
    network_product(path, &product);
    show_floats("product", product.out, rows * width);
    const float dot = lanes_dot(right, product.out, width);
    show_floats("dot", &dot, 1);

    const int words = between(1, 4), size = words * width;
    const float *weights = floats(4 * width * width, 1);
    const Sweep sweep = {weights, floats(4 * size, 8), zeros(size, 4), zeros(size, 4), words, width, 1};
    sweep_forward(path, &sweep);
    show_floats("forward", sweep.states, size);
}
