# distutils: depends = csrc/cpu.h csrc/lanes.h csrc/neural/int8.h csrc/neural/cell_loops.h
"""The network in eight bits: it reads a batch, and then judges its tags and labels.

All inputs of a product have one fixed scale, so a sentence's result never depends on its batch.
"""

cimport cython

import numpy as np

from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from tridep.kernels.atoms cimport FOUND_HEAD
from tridep.kernels.cpu cimport current_path, td_path, td_prefetch
from tridep.kernels.keys cimport atom_of
from tridep.kernels.linear.classifier cimport Judge
from tridep.kernels.neural.loops cimport (
    ADDED, LABEL_AS_DEPENDENT, LABEL_AS_HEAD, LABEL_INPUTS, REACH, TAGS, TD_ZERO, add_row, quantise,
    step_cells,
)
from tridep.kernels.neural.products cimport Affine, affine
from tridep.kernels.stages cimport words_of
from tridep.kernels.types cimport i16

INPUT_REACH = REACH
LABEL_START, LABEL_WIDTH, LABEL_ADDED, TAG_START = LABEL_AS_DEPENDENT, LABEL_INPUTS, ADDED, TAGS

cdef enum:
    ABREAST = 12  # sentences that take their steps together, and so share the weights' loading
    ROWS = 64  # of the last product at once, which then stay in the cache
    MOST_SCORE = 8000  # leaves room in 16 bits for the linear model's scores

cdef enum:  # scratch buffers
    KEYS, SUMS, BELOW, ABOVE, ORDER, STEP_INPUTS, GATES, CELLS, STATES, VECTORS

cdef enum:  # and those of a judge
    HIDDEN, HIDDEN_LEVELS, LOGITS, SCORES

cdef struct Span:
    i32 length, start


@cython.final
cdef class Reading(Stage):
    """Gives each word its vector. The `lstms` come in pairs, of which the second reads leftward."""

    def __init__(
        self, KeyMaker maker not None, KeyIndex index not None, embeddings, f32 scale, lstms,
        Affine output not None, int slot=0,
    ):
        self.slot = slot
        self.maker, self.index, self.embeddings, self.scale = maker, index, embeddings, scale
        self.layers, self.output, self.outside = [*lstms, output], output.layer, None
        for lstm in lstms[:MOST_LSTMS]:
            self.lstms[self.count] = (<Affine?>lstm).layer
            self.count += 1

    def feed(self, outside):
        """Add to the inputs of the next batch the columns of this network's `slot`, if any."""
        width = self.embeddings.shape[1]
        own = outside[:, self.slot * width:(self.slot + 1) * width]
        self.outside = own if own.shape[1] == width else None

    def result(self, Py_ssize_t words):
        """A copy of the vectors of the batch that was read."""
        return np.array(<f32[:words, :self.output.columns]>self.vectors)

    cdef int run(self, Sentences batch) except -1 nogil:
        cdef Py_ssize_t words = batch.offsets[batch.count], i, row
        cdef Py_ssize_t width = self.embeddings.shape[1], states = self.lstms[0].columns // 2
        cdef u8* below = <u8*>self.reserve(BELOW, words * max(width, states))
        cdef u8* above = <u8*>self.reserve(ABOVE, words * max(width, states))
        cdef Span* order = <Span*>self.reserve(ORDER, batch.count * sizeof(Span))
        cdef int lstm
        for i in range(batch.count):
            row = batch.offsets[i]
            embed(self, words_of(batch, i), row, below + row * width)
            order[i] = Span(batch.offsets[i + 1] - row, row)
        qsort(order, batch.count, sizeof(Span), longer_first)
        for lstm in range(self.count):
            i = 0
            while i < batch.count:
                sweep(self, lstm, order + i, min(<int>ABREAST, batch.count - i), below, above)
                i += ABREAST
            if lstm & 1:
                if lstm > 1:  # the residual: a mean, whose halves round to even
                    for i in range(words * states):
                        above[i] = (above[i] + below[i] + ((above[i] + below[i]) >> 1 & 1)) >> 1
                below, above = above, below
        self.atoms = batch.atoms
        self.vectors = <f32*>self.reserve(VECTORS, words * self.output.columns * sizeof(f32))
        row = 0
        while row < words:
            affine(
                &self.output, below + row * states, min(<int>ROWS, words - row),
                self.vectors + row * self.output.columns,
            )
            row += ROWS
        return 0


cdef int longer_first(const void* a, const void* b) noexcept nogil:
    return (<Span*>b).length - (<Span*>a).length


cdef int embed(Reading reading, Words words, Py_ssize_t row, u8* levels) except -1 nogil:
    cdef Py_ssize_t width = reading.embeddings.shape[1], padded = reading.maker.padded, byte
    cdef i32* rows = <i32*>reading.reserve(KEYS, words.count * padded * sizeof(i32))
    cdef f32* sums = <f32*>reading.reserve(SUMS, width * sizeof(f32))
    cdef const i8* table = &reading.embeddings[0, 0]
    cdef td_path path = current_path()
    cdef i32 word, t
    cdef i32* own
    for word in range(1, words.count + 1):
        own = rows + (word - 1) * padded
        reading.maker.make(words, &word, <u32*>own)
        for t in range(reading.maker.count):
            own[t] = reading.index.position(<u32>own[t])
            for byte in range(0, width if own[t] >= 0 else 0, 64):
                td_prefetch(table + own[t] * width + byte)
    for word in range(words.count):
        if reading.outside is None:
            memset(sums, 0, width * sizeof(f32))
        else:
            memcpy(sums, &reading.outside[row + word, 0], width * sizeof(f32))
        for t in range(reading.maker.count):
            if rows[word * padded + t] >= 0:
                add_row(path, table + rows[word * padded + t] * width, reading.scale, width, sums)
        quantise(path, sums, width, REACH, levels + word * width)
    return 0


cdef int sweep(
    Reading reading, int lstm, const Span* spans, int count, const u8* below, u8* above
) except -1 nogil:
    """One LSTM over a few sentences, the longest first. Its input is a word and its own state."""
    cdef const td_layer* layer = reading.lstms + lstm
    cdef Py_ssize_t size = layer.columns // 4, width = layer.inner - size, step, i
    cdef u8* inputs = <u8*>reading.reserve(STEP_INPUTS, count * layer.inner)
    cdef f32* gates = <f32*>reading.reserve(GATES, count * layer.columns * sizeof(f32))
    cdef f32* cells = <f32*>reading.reserve(CELLS, count * size * sizeof(f32))
    cdef f32* states = <f32*>reading.reserve(STATES, count * size * sizeof(f32))
    cdef td_path path = current_path()
    cdef Py_ssize_t rows[ABREAST]
    cdef u8* state
    memset(inputs, TD_ZERO, count * layer.inner)
    memset(cells, 0, count * size * sizeof(f32))
    for step in range(spans[0].length):
        while spans[count - 1].length <= step:
            count -= 1
        for i in range(count):
            rows[i] = spans[i].start + (spans[i].length - 1 - step if lstm & 1 else step)
            memcpy(inputs + i * layer.inner, below + rows[i] * width, width)
        affine(layer, inputs, count, gates)
        step_cells(path, gates, cells, states, count, size)
        for i in range(count):
            state = inputs + i * layer.inner + width
            quantise(path, states + i * size, size, 1, state)
            memcpy(above + (2 * rows[i] + (lstm & 1)) * size, state, size)
    return 0


cdef void to_scores(const f32* logits, int count, f32 factor, i16* scores) noexcept nogil:
    cdef int c
    cdef f32 score
    for c in range(count):
        score = logits[c] * factor
        score = score if score < MOST_SCORE else MOST_SCORE
        scores[c] = <i16><i32>(score if score > -MOST_SCORE else -MOST_SCORE)


@cython.final
cdef class TagJudge(Judge):
    """A pass of the tagger whose scores are the network's logits, times `factor`."""

    cdef Reading reading
    cdef f32 factor

    def __init__(self, Reading reading not None, int classes, f32 factor):
        self.reading, self.factor = reading, factor
        self.classes, self.width = classes, reading.output.columns - TAGS

    cdef i16* score(self, Words words, const i32* roles, int role_count) except NULL nogil:
        cdef i16* scores = <i16*>self.reserve(SCORES, words.count * self.width * sizeof(i16))
        cdef const f32* logits = vectors_of(self.reading, words) + TAGS
        cdef Py_ssize_t i
        for i in range(words.count):
            to_scores(logits, self.width, self.factor, scores + i * self.width)
            logits += self.reading.output.columns
        return scores


@cython.final
cdef class LabelJudge(Judge):
    """Scores the labels of the arcs in `found_head`, and adds those of any `linear` judge."""

    cdef Reading reading
    cdef Affine labels
    cdef Judge linear
    cdef f32 factor

    def __init__(
        self, Reading reading not None, Affine labels not None, int classes, f32 factor,
        Judge linear,
    ):
        self.reading, self.labels, self.linear, self.factor = reading, labels, linear, factor
        self.classes, self.width = classes, labels.layer.columns

    cdef i16* score(self, Words words, const i32* roles, int role_count) except NULL nogil:
        cdef Py_ssize_t size = words.count * LABEL_INPUTS, count = words.count * self.width, i
        cdef Py_ssize_t stride = self.reading.output.columns, head
        cdef f32* hidden = <f32*>self.reserve(HIDDEN, size * sizeof(f32))
        cdef u8* levels = <u8*>self.reserve(HIDDEN_LEVELS, size)
        cdef f32* logits = <f32*>self.reserve(LOGITS, count * sizeof(f32))
        cdef i16* scores = <i16*>self.reserve(SCORES, count * sizeof(i16))
        cdef const f32* vectors = vectors_of(self.reading, words)
        cdef const i16* others
        for i in range(words.count):
            head = max(<i32>atom_of(words, i + 1, FOUND_HEAD) - 1, 0)
            join_roles(
                vectors + i * stride + LABEL_AS_DEPENDENT, vectors + head * stride + LABEL_AS_HEAD,
                hidden + i * LABEL_INPUTS,
            )
        quantise(current_path(), hidden, size, REACH, levels)
        affine(&self.labels.layer, levels, words.count, logits)
        to_scores(logits, count, self.factor, scores)
        if self.linear is not None:
            others = self.linear.score(words, roles, role_count)
            for i in range(count):
                scores[i] += others[i]
        return scores


cdef inline void join_roles(const f32* dependent, const f32* head, f32* hidden) noexcept nogil:
    cdef int i
    for i in range(ADDED):
        hidden[i] = max(dependent[i] + head[i], <f32>0)
    for i in range(ADDED, LABEL_INPUTS):
        hidden[i] = dependent[i] * head[i]
