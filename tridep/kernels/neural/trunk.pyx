# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/neural/int8.h csrc/neural/cell_loops.h
"""The quantised BiLSTM, which gives each word its state, and the heads' projections of that.

All inputs of a product have one fixed scale, so a sentence's result never depends on its batch.
"""

cimport cython

import numpy as np

from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from tridep.kernels.cpu cimport current_path
from tridep.kernels.neural.loops cimport step_cell
from tridep.kernels.neural.products cimport affine
from tridep.kernels.stages cimport Sentences
from tridep.kernels.types cimport i32

MOST_LSTMS = LSTMS

cdef enum:
    ABREAST = 12  # sentences that take their steps together, and so share the weights' loading
    ROWS = 48  # words whose inputs are multiplied at once

cdef enum:  # scratch buffers
    BELOW, ABOVE, ORDER, OF_TYPES, GATHERED, FROM_INPUT, FROM_STATE, CELLS, STATE, LEVELS

cdef struct Span:
    i32 length, start


@cython.final
cdef class Lstm:
    """A saved LSTM's weights, laid out for its two products. All threads share it."""

    def __init__(self, weights, const f32[::1] scales, const f32[::1] biases, int gates):
        cdef Py_ssize_t size = scales.shape[0] // gates, cut = len(weights) - size
        unscaled = np.ones_like(scales), np.zeros_like(biases)  # a float holds any such sum
        cdef Affine input = Affine(weights[:cut], *unscaled)
        cdef Affine recurrent = Affine(weights[cut:], *unscaled)
        self.arrays = input, recurrent, scales, biases
        self.own = Direction(
            input.layer, recurrent.layer, td_step(NULL, NULL, &scales[0], &biases[0], size, gates)
        )


@cython.final
cdef class Trunk(Stage):
    """The `lstms` come in pairs, of which the second reads leftward."""

    def __init__(self, Embedding embedding not None, lstms):
        self.embedding, self.owners = embedding, tuple(lstms)
        for lstm in self.owners[:LSTMS]:
            self.lstms[self.count] = (<Lstm?>lstm).own
            self.count += 1

    cdef int run(self, Sentences batch) except -1 nogil:
        cdef Py_ssize_t size = batch.offsets[batch.count] * 2 * self.lstms[0].step.size, i
        cdef u8* below = <u8*>self.reserve(BELOW, size)
        cdef u8* above = <u8*>self.reserve(ABOVE, size)
        cdef Span* order = <Span*>self.reserve(ORDER, batch.count * sizeof(Span))
        cdef int lstm
        self.embedding.run(batch)
        for i in range(batch.count):
            order[i] = Span(batch.offsets[i + 1] - batch.offsets[i], batch.offsets[i])
        qsort(order, batch.count, sizeof(Span), longer_first)
        for lstm in range(self.count):
            if lstm < 2:
                multiply_types(self, &self.lstms[lstm].input)
            i = 0
            while i < batch.count:
                sweep(self, lstm, order + i, min(<int>ABREAST, batch.count - i), below, above)
                i += ABREAST
            if lstm & 1:
                if lstm > 1:
                    average(above, below, size)
                below, above = above, below
        self.atoms, self.states = batch.atoms, below
        return 0


@cython.final
cdef class Projection(Scratch):
    """A head's own layer. It runs on a sentence only when the head asks."""

    def __init__(self, Trunk trunk not None, Affine layer not None):
        self.trunk, self.owner, self.layer = trunk, layer, layer.layer

    def outputs(self, Py_ssize_t words):
        """Of the first words of the batch that the trunk has read."""
        return np.array(<const f32[:words, :self.layer.columns]>self.of_rows(0, words))

    cdef const f32* of_rows(self, Py_ssize_t first, Py_ssize_t count) except NULL nogil:
        cdef f32* out = <f32*>self.reserve(0, count * self.layer.columns * sizeof(f32))
        affine(&self.layer, self.trunk.states + first * self.layer.inner, count, out)
        return out

    cdef const f32* of_words(self, Words words) except NULL nogil:
        return self.of_rows((words.atoms - self.trunk.atoms) // words.stride, words.count)


cdef int longer_first(const void* a, const void* b) noexcept nogil:
    return (<Span*>b).length - (<Span*>a).length


cdef void average(u8* above, const u8* below, Py_ssize_t size) noexcept nogil:
    """The residual: a mean, whose halves round to even."""
    cdef Py_ssize_t i
    cdef u8 total
    for i in range(size):
        total = above[i] + below[i]
        above[i] = <u8>(total + (total >> 1 & 1)) >> 1


cdef int multiply_types(Trunk trunk, const td_layer* layer) except -1 nogil:
    """The first layer's input product depends on the word's type alone."""
    cdef Py_ssize_t count = trunk.embedding.count, first = 0
    cdef f32* out = <f32*>trunk.reserve(OF_TYPES, count * layer.columns * sizeof(f32))
    while first < count:
        affine(
            layer, trunk.embedding.levels + first * layer.inner, min(<int>ROWS, count - first),
            out + first * layer.columns,
        )
        first += ROWS
    return 0


cdef int sweep(
    Trunk trunk, int number, const Span* spans, int count, const u8* below, u8* above
) except -1 nogil:
    """One LSTM over a few sentences, the longest first."""
    cdef const Direction* lstm = trunk.lstms + number
    cdef td_step step = lstm.step
    cdef Py_ssize_t size = step.size, columns = size * step.gates
    cdef f32* from_state = <f32*>trunk.reserve(FROM_STATE, count * columns * sizeof(f32))
    cdef f32* cells = <f32*>trunk.reserve(CELLS, count * size * sizeof(f32))
    cdef f32* state = <f32*>trunk.reserve(STATE, size * sizeof(f32))
    cdef u8* levels = <u8*>trunk.reserve(LEVELS, count * size)
    cdef const f32* from_input[ROWS]
    cdef i32 rows[ROWS]
    cdef int time, i, ready = 0, used = 0
    memset(cells, 0, count * size * sizeof(f32))
    memset(from_state, 0, count * columns * sizeof(f32))
    for time in range(spans[0].length):
        while spans[count - 1].length <= time:
            count -= 1
        if used == ready:
            ready, used = next_rows(spans, count, time, number & 1, rows), 0
            multiply_inputs(trunk, number, below, rows, ready, from_input)
        if time:
            affine(&lstm.recurrent, levels, count, from_state)
        for i in range(count):
            step.from_input, step.from_state = from_input[used], from_state + i * columns
            step_cell(current_path(), &step, cells + i * size, state, levels + i * size)
            memcpy(above + (2 * rows[used] + (number & 1)) * size, levels + i * size, size)
            used += 1
    return 0


cdef int next_rows(const Span* spans, int count, int time, bint leftward, i32* rows) noexcept nogil:
    """The words of as many whole steps as fit, from `time` on. Returns their number."""
    cdef int filled = 0, i
    while time < spans[0].length and filled + count <= ROWS:
        for i in range(count):
            if time < spans[i].length:
                rows[filled] = spans[i].start + (spans[i].length - 1 - time if leftward else time)
                filled += 1
        time += 1
    return filled


cdef int multiply_inputs(
    Trunk trunk, int number, const u8* below, const i32* rows, int count, const f32** out
) except -1 nogil:
    cdef const td_layer* layer = &trunk.lstms[number].input
    cdef const f32* of_types = <f32*>trunk.buffers[<int>OF_TYPES]
    cdef Py_ssize_t i
    if number < 2:
        for i in range(count):
            out[i] = of_types + trunk.embedding.types[rows[i]] * layer.columns
        return 0
    cdef u8* gathered = <u8*>trunk.reserve(GATHERED, count * layer.inner)
    cdef f32* sums = <f32*>trunk.reserve(FROM_INPUT, count * layer.columns * sizeof(f32))
    for i in range(count):
        memcpy(gathered + i * layer.inner, below + rows[i] * layer.inner, layer.inner)
        out[i] = sums + i * layer.columns
    affine(layer, gathered, count, sums)
    return 0
