"""Greedy transition-based parsing, and learning from the parser's own mistakes.

One classifier chooses the move, and another the label of each new arc.
"""

cimport cython

import numpy as np

from cpython.ref cimport PyObject
from libc.math cimport expf
from libc.string cimport memcpy, memmove, memset

from tridep.kernels.atoms cimport FOUND_HEAD, FOUND_LABEL
from tridep.kernels.dependency.arc_hybrid cimport (
    FORBIDDEN, LEFT, MOVES, RIGHT, ROLE_COUNT, SHIFT, STATE_COLUMNS, SWAP, Configuration,
)
from tridep.kernels.keys cimport KEY_LANES, KeyMaker, Words, row_of
from tridep.kernels.linear.classifier cimport FEW_CLASSES, best_class, sum_fours
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.stages cimport Sentences, Stage, words_of
from tridep.kernels.types cimport f32, i8, i16, i32, u8, u32
from tridep.kernels.cpu cimport current_ops, mask_of, td_mix, td_prefetch, td_rows

cdef enum:  # what a class is to the learner
    ILLEGAL, WRONG, CORRECT

cdef enum:
    ATOMS = 8  # a scratch buffer, after those of a configuration

MOVE_CLASSES = MOVES

cdef f32 NEGLIGIBLE_GRADIENT = 0.02


@cython.final
cdef class Chooser(Scratch):
    """One thread's view of a classifier: int8 `weights`, or float32 with AdaGrad's `squares`."""

    cdef KeyMaker maker
    cdef const i8[::1] quantised
    cdef f32[::1] exact, squares
    cdef td_rows rows
    cdef int classes
    cdef u32* keys
    cdef i16* sums
    cdef f32* scores
    cdef u8* verdicts
    cdef f32 rate
    cdef u32 threshold, seed

    def __init__(
        self, KeyMaker maker, int classes, weights, squares=None, rate=0, dropout=0, seed=0
    ):
        cdef u32 mask = mask_of(len(weights))
        cdef int width = len(weights) - mask - 1
        if squares is None:
            self.quantised = weights
        else:
            self.exact, self.squares = weights, squares
        self.maker, self.classes = maker, classes
        self.rate, self.threshold, self.seed = rate, int(dropout * 65536), seed
        self.keys = <u32*>self.reserve(0, KEY_LANES * maker.padded * sizeof(u32))
        self.sums = <i16*>self.reserve(1, KEY_LANES * width * sizeof(i16))
        self.scores = <f32*>self.reserve(2, width * sizeof(f32))
        self.verdicts = <u8*>self.reserve(3, width)
        memset(self.verdicts, WRONG, width)
        self.rows = td_rows(self.keys, mask, maker.count, width)

    cdef void weigh(self, const Words* words, const i32* roles, int count) noexcept nogil:
        """Write a row of `sums` for each of up to `KEY_LANES` configurations."""
        cdef int lane
        cdef td_rows rows = self.rows
        self.maker.make_lanes(words, roles, ROLE_COUNT, count, self.keys)
        if self.classes <= FEW_CLASSES:
            sum_fours(&self.quantised[0], &rows, self.maker.padded, count, self.sums)
            return
        for lane in range(count):
            current_ops().sum_rows_i8(&self.quantised[0], &rows, self.sums + lane * rows.width)
            rows.keys += self.maker.padded

    cdef inline int winner(self, int lane) noexcept nogil:
        return best_class(self.sums + lane * self.rows.width, self.classes)

    cdef void jitter(self, Words words, const i32* roles, int noise) noexcept nogil:
        """Score the classes, each then moved by up to `noise`."""
        cdef int c
        self.weigh(&words, roles, 1)
        for c in range(self.classes):
            self.scores[c] = self.sums[c] + noise * (<f32>self.draw() / 32768 - 1)

    cdef int lead(self, int chosen) noexcept nogil:
        """How far a class is ahead of the other `CORRECT` ones."""
        cdef int c, lead = FORBIDDEN
        for c in range(self.classes):
            if c != chosen and self.verdicts[c] == CORRECT:
                lead = min(lead, <int>(self.scores[chosen] - self.scores[c]))
        return lead

    cdef void score(self, Words words, const i32* roles) noexcept nogil:
        """Score the classes for learning, with some features left out."""
        cdef int t, count = 0
        self.maker.make(words, roles, self.keys)
        for t in range(self.maker.count):
            self.keys[count] = self.keys[t]
            td_prefetch(&self.exact[self.keys[t] & self.rows.mask])
            count += self.draw() >= self.threshold
        self.rows.count = count
        current_ops().sum_rows_f32(&self.exact[0], &self.rows, self.scores)

    cdef inline u32 draw(self) noexcept nogil:
        """Sixteen random bits."""
        self.seed += 0x9E3779B9u
        return td_mix(self.seed) >> 16

    cdef int best(self, int verdict) noexcept nogil:
        """The best class with at least this verdict."""
        cdef int c, best = -1
        for c in range(self.classes):
            if self.verdicts[c] >= verdict and (best < 0 or self.scores[c] > self.scores[best]):
                best = c
        return best

    cdef void learn(self) noexcept nogil:
        """One step that raises the joint probability of the `CORRECT` classes. Spoils `scores`."""
        cdef f32 peak = self.scores[self.best(WRONG)], total = 0, correct = 0, derivative
        cdef int c
        for c in range(self.rows.width):
            if c >= self.classes or self.verdicts[c] == ILLEGAL:
                self.scores[c] = 0
            elif self.verdicts[c] == CORRECT:
                self.scores[c] = expf(max(self.scores[c] - peak, -50))
                correct += self.scores[c]
            else:
                self.scores[c] = expf(self.scores[c] - peak) if self.scores[c] > peak - 8 else 0
            total += self.scores[c]
        if correct > (1 - NEGLIGIBLE_GRADIENT) * total:
            return
        for c in range(self.classes):
            derivative = self.scores[c] / total
            if self.verdicts[c] == CORRECT:
                derivative -= self.scores[c] / correct
            self.scores[c] = 0 if abs(derivative) < NEGLIGIBLE_GRADIENT else derivative
        current_ops().update_rows(
            &self.exact[0], &self.squares[0], &self.rows, self.scores, self.rate
        )


@cython.final
cdef class Transitions(Stage):
    """Finds heads and labels. `labels` may be None; its class c is label c + 1.

    Several sentences move in step, so that their keys are made at once and their weights load
    together.
    """

    cdef Chooser moves, labels
    cdef bint backward
    cdef list configurations
    cdef PyObject* states[KEY_LANES]
    cdef Words sentences[KEY_LANES]  # as the batch has them
    cdef Words words[KEY_LANES]  # and as the configurations do
    cdef i32 roles[KEY_LANES][ROLE_COUNT]

    def __init__(self, Chooser moves not None, Chooser labels, bint backward):
        self.moves, self.labels, self.backward = moves, labels, backward
        self.configurations = [Configuration() for _ in range(KEY_LANES)]
        for lane, state in enumerate(self.configurations):
            self.states[lane] = <PyObject*>state

    cdef int run(self, Sentences batch) except -1 nogil:
        cdef int lane, live = 0, begun = 0
        while live or begun < batch.count:
            while live < KEY_LANES and begun < batch.count:
                self.sentences[live] = words_of(batch, begun)
                self.begin(<Configuration>self.states[live], self.sentences[live])
                live, begun = live + 1, begun + 1
            self.step(live)
            for lane in range(live - 1, -1, -1):
                if (<Configuration>self.states[lane]).is_final():
                    self.finish(<Configuration>self.states[lane], self.sentences[lane])
                    live -= 1
                    self.states[lane], self.states[live] = self.states[live], self.states[lane]
                    self.sentences[lane] = self.sentences[live]
        return 0

    cdef int begin(self, Configuration state, Words words) except -1 nogil:
        cdef int stride = words.stride + STATE_COLUMNS, word
        cdef u32* atoms = <u32*>state.reserve(ATOMS, words.count * stride * sizeof(u32))
        cdef u32* row
        for word in range(1, words.count + 1):
            row = row_of(words, self.as_read(word, words.count))
            memcpy(atoms + (word - 1) * stride, row, words.stride * sizeof(u32))
        return state.start(atoms, words.count, stride)

    cdef void finish(self, Configuration state, Words words) noexcept nogil:
        cdef int word, head
        cdef u32* row
        for word in range(1, words.count + 1):
            row, head = row_of(words, self.as_read(word, words.count)), state.tokens[word].head
            row[FOUND_HEAD] = self.as_read(head, words.count) if head else 0
            row[FOUND_LABEL] = state.tokens[word].label

    cdef inline int as_read(self, int word, int count) noexcept nogil:
        return count + 1 - word if self.backward else word

    cdef inline void step(self, int live) noexcept nogil:
        """One move in each live lane. The lanes whose arcs need a label close up, and wait."""
        cdef i32 (*roles)[ROLE_COUNT]
        cdef Words* words = self.words
        cdef int lanes[KEY_LANES]
        cdef int moves[KEY_LANES]
        cdef int lane, i, move, waiting = 0
        cdef PyObject* state
        roles = self.roles
        for lane in range(live):
            if not (<Configuration>self.states[lane]).depth:  # no other move is legal
                (<Configuration>self.states[lane]).apply(SHIFT, 0)
            (<Configuration>self.states[lane]).find_roles(roles[lane])
            words[lane] = (<Configuration>self.states[lane]).words
        self.moves.weigh(words, roles[0], live)
        for lane in range(live):
            state = self.states[lane]
            move = best_move(<Configuration>state, self.moves.sums + lane * self.moves.rows.width)
            if self.labels is not None and move >= LEFT and (<Configuration>state).head_by(move):
                (<Configuration>state).find_arc_roles(move, roles[lane])
                memmove(roles[waiting], roles[lane], sizeof(roles[0]))
                words[waiting], lanes[waiting], moves[waiting] = words[lane], lane, move
                waiting += 1
            else:
                (<Configuration>state).apply(move, 0)
        if waiting:
            self.labels.weigh(words, roles[0], waiting)
        for i in range(waiting):
            (<Configuration>self.states[lanes[i]]).apply(moves[i], self.labels.winner(i) + 1)


cdef inline int best_move(Configuration state, const i16* sums) noexcept nogil:
    """The first of the best legal moves, which the low bits of the largest rank name."""
    cdef int move, best = 0, legal = state.legal_moves()
    for move in range(MOVES):
        best = max(best, -(legal >> move & 1) & (sums[move] + 65536) * MOVES + MOVES - 1 - move)
    return MOVES - 1 - best % MOVES


def steer(
    Chooser moves, Chooser labels, u32[:, ::1] atoms, const i32[::1] offsets,
    const i32[::1] known, int noise=0, u32 seed=0,
):
    """Parse with only the moves that lose the fewest `known` heads, and scores off by `noise`.

    Returns the heads, and for each word the narrowest lead of a move that had it on top.
    """
    result = np.zeros(atoms.shape[0], np.int32), np.full(atoms.shape[0], FORBIDDEN, np.int32)
    cdef i32[::1] heads = result[0], leads = result[1]
    cdef Configuration state = Configuration()
    cdef bint is_labelled = labels is not None
    cdef i32 roles[ROLE_COUNT]
    cdef Py_ssize_t sentence, row, top
    cdef int move, label, word
    with nogil:
        for sentence in range(offsets.shape[0] - 1):
            row, moves.seed = offsets[sentence], td_mix(seed)
            state.start(&atoms[row, 0], offsets[sentence + 1] - <int>row, atoms.shape[1])
            state.aim_at(&known[row])
            while not state.is_final():
                state.find_roles(roles)
                judge_moves(state, moves.verdicts, True)
                moves.jitter(state.words, roles, noise)
                move, label, top = moves.best(CORRECT), 0, row + roles[0] - 1
                if state.depth:
                    leads[top] = min(leads[top], moves.lead(move))
                if is_labelled and move >= LEFT and state.head_by(move):
                    state.find_arc_roles(move, roles)
                    labels.weigh(&state.words, roles, 1)
                    label = labels.winner(0) + 1
                state.give_up(move)
                state.apply(move, label)
            for word in range(state.words.count):
                heads[row + word] = state.tokens[word + 1].head
    return result


def learn(
    Chooser moves, Chooser labels, u32[:, ::1] atoms, const i32[::1] offsets,
    const i32[:, ::1] gold, f32 exploration,
):
    """Parse each sentence, with a step for each decision. Returns the heads reached.

    The rows of `gold` are: whole trees, the known heads and the known labels, with -1 for
    unknown. A wrong move is followed with probability `exploration`.
    """
    result = np.zeros(atoms.shape[0], np.int32)
    cdef i32[::1] heads = result
    cdef Configuration state = Configuration()
    cdef bint is_labelled = labels is not None
    cdef i32 roles[ROLE_COUNT]
    cdef Py_ssize_t sentence, row, top
    cdef int move, label, word
    with nogil:
        for sentence in range(offsets.shape[0] - 1):
            row = offsets[sentence]
            state.start(&atoms[row, 0], offsets[sentence + 1] - <int>row, atoms.shape[1])
            state.order_by(&gold[0, row])
            state.aim_at(&gold[1, row])
            while not state.is_final():
                state.find_roles(roles)
                judge_moves(state, moves.verdicts, False)
                moves.score(state.words, roles)
                move, label = next_move(moves, exploration), 0
                moves.learn()
                if is_labelled and move >= LEFT and state.head_by(move):
                    state.find_arc_roles(move, roles)
                    labels.score(state.words, roles)
                    label, top = labels.best(WRONG) + 1, row + roles[0] - 1
                    if gold[1, top] == state.head_by(move) and gold[2, top] > 0:
                        labels.verdicts[gold[2, top] - 1] = CORRECT
                        labels.learn()
                        labels.verdicts[gold[2, top] - 1] = WRONG
                state.give_up(move)
                state.apply(move, label)
            for word in range(state.words.count):
                heads[row + word] = state.tokens[word + 1].head
    return result


cdef void judge_moves(Configuration state, u8* verdicts, bint may_swap) noexcept nogil:
    """The cheapest moves are correct. Without `may_swap`, a swap is either forced or wrong."""
    cdef int costs[MOVES]
    cdef int move
    state.find_costs(costs)
    if may_swap and state.allows(SWAP):
        costs[SWAP] = min(costs[SHIFT], costs[LEFT], costs[RIGHT])
    cdef int least = min(costs[0], costs[1], costs[2], costs[3])
    for move in range(MOVES):
        verdicts[move] = (
            CORRECT if costs[move] == least else WRONG if costs[move] < FORBIDDEN else ILLEGAL
        )


cdef inline int next_move(Chooser moves, f32 exploration) noexcept nogil:
    """The oracle cannot recover from a wrong or a missed swap, so those are never followed."""
    cdef int guess = moves.best(WRONG), right = moves.best(CORRECT)
    if guess != SWAP and right != SWAP and moves.draw() < exploration * 65536:
        return guess
    return right
