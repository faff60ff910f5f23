"""Finds where sentences end among the tokens of passages, and makes the sentences."""

cimport cython

from tridep.kernels.atoms cimport (
    END_MARGIN, IS_MULTIWORD, LOWER, OPENING, PUNCT, S1, SHAPE, SINCE, SPACED, UNTIL, USUAL,
)
from tridep.kernels.linear.classifier cimport Judge
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.keys cimport Words, row_of
from tridep.kernels.stages cimport Stage
from tridep.kernels.types cimport i16, i32, u32
from tridep.kernels.cpu cimport TD_HASH_START, td_hash_step
from tridep.sentence import BLANK, MultiwordToken, Sentence

cdef enum:  # the classes of the two decisions
    GOES_ON, ENDS, ONE_WORD, SEVERAL_WORDS

cdef str FULL_STOPS = ".!?…。！？؟۔।॥።"
cdef str CLOSING = "\"'”’»)]」』）"
cdef str blank = BLANK
cdef u32 stops[4]
stops[:] = [td_hash_step(TD_HASH_START, ord(stop)) for stop in ".!?。"]


@cython.final
cdef class Stretches(Stage):
    """Writes each token's usual tag, its distances to full stops, and how its stretch opens."""

    cdef KeyIndex words
    cdef const i32[::1] tags

    def __init__(self, KeyIndex words, tags):
        self.words, self.tags = words, tags

    cdef int apply(self, Words tokens) except -1 nogil:
        cdef int token, member, first = 1, known
        cdef u32* row
        for token in range(1, tokens.count + 1):
            row = row_of(tokens, token)
            known = self.words.position(row[LOWER])
            row[USUAL] = self.tags[known] if known >= 0 else -1
            if token == tokens.count or is_stop(row):
                for member in range(first, token + 1):
                    row = row_of(tokens, member)
                    row[SINCE], row[UNTIL] = binned(member - first), binned(token - member)
                    row[OPENING] = row_of(tokens, first)[SHAPE]
                first = token + 1
        return 0


cdef inline bint is_stop(const u32* row) noexcept nogil:
    return row[PUNCT] and row[S1] in (stops[0], stops[1], stops[2], stops[3])


cdef inline int binned(int n) noexcept nogil:
    return min(n, 4) + (n >= 6) + (n >= 9) + (n >= 14) + (n >= 21) + (n >= 32)


@cython.final
cdef class Splitting(Stage):
    """Writes how much each token looks like a sentence's end, and whether it is several words."""

    cdef Judge judge

    def __init__(self, Judge judge not None):
        self.judge = judge

    cdef int apply(self, Words tokens) except -1 nogil:
        cdef const i16* scores = self.judge.score(tokens, NULL, 0)
        cdef int token
        for token in range(1, tokens.count + 1):
            row_of(tokens, token)[END_MARGIN] = scores[ENDS] - scores[GOES_ON]
            row_of(tokens, token)[IS_MULTIWORD] = scores[SEVERAL_WORDS] > scores[ONE_WORD]
            scores += self.judge.width
        return 0


def end_by_rule(list forms, u32[:, ::1] atoms):
    """Set the margins by Unicode rules: 1 after a full stop and its closing marks, or else 0."""
    cdef Py_ssize_t i
    cdef bint stopped = False
    cdef str following
    for i in range(len(forms)):
        stopped = is_all(forms[i], FULL_STOPS) or (stopped and is_all(forms[i], CLOSING))
        atoms[i, END_MARGIN] = 0
        if stopped:
            following = forms[i + 1] if i + 1 < len(forms) else ""
            stopped = (
                is_all(following, FULL_STOPS) or following[:1].islower()
                or (not atoms[i, SPACED] and is_all(following, CLOSING))
            )
            atoms[i, END_MARGIN] = not stopped


cdef bint is_all(str form, str marks) except -1:
    cdef Py_UCS4 character
    for character in form:
        if character not in marks:
            return False
    return len(form) > 0


def sentence_ends(const u32[:, ::1] atoms, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t most):
    """The row after each sentence of a passage, and whether one was cut for having over `most`."""
    cdef list ends = []
    cdef Py_ssize_t end, row, best
    cdef bint was_cut = False
    for end in range(start + 1, stop + 1):
        if end < stop and <i32>atoms[end - 1, END_MARGIN] <= 0:
            continue
        while end - start > most:
            best = start + most // 4
            for row in range(best, start + most):
                if <i32>atoms[row, END_MARGIN] > <i32>atoms[best, END_MARGIN]:
                    best = row
            start, was_cut = best + 1, True
            ends.append(start)
        ends.append(end)
        start = end
    return ends, was_cut


@cython.final
cdef class Assembler:
    """Makes sentences of a batch of tokens. `expand(form)` gives a multiword token's words."""

    cdef list forms
    cdef const i32[:, ::1] spans
    cdef const u32[:, ::1] atoms
    cdef object expand

    def __init__(self, list forms, spans, atoms, expand):
        self.forms, self.spans, self.atoms, self.expand = forms, spans, atoms, expand

    def sentence(self, str passage, Py_ssize_t offset, Py_ssize_t first, Py_ssize_t stop):
        """Of the rows from `first` to `stop`, in a passage that begins at `offset` in its file."""
        cdef list forms = [], misc = [], starts = [], ends = [], tokens = [], words
        cdef Py_ssize_t row, start, end
        cdef str form, spacing
        cdef bint is_spelled_out
        for row in range(first, stop):
            form, spacing = self.forms[row], blank if self.spans[row, 2] else "SpaceAfter=No"
            start, end = offset + self.spans[row, 0], offset + self.spans[row, 1]
            words = self.expand(form) if self.atoms[row, IS_MULTIWORD] and " " not in form else None
            if words is None or len(words) == 1:
                forms.append(form)
                misc.append(spacing)
                starts.append(start)
                ends.append(end)
                continue
            tokens.append(MultiwordToken(len(forms) + 1, len(forms) + len(words), form, spacing))
            is_spelled_out = "".join(words) == form
            for word in words:
                forms.append(word)
                misc.append(blank)
                starts.append(start)
                if is_spelled_out:
                    start = end = start + len(word)
                ends.append(end)
        text = single_spaced(passage[self.spans[first, 0]:self.spans[stop - 1, 1]])
        return Sentence(
            forms, misc=misc, comments=["# text = " + text], multiword_tokens=tokens,
            starts=starts, ends=ends,
        )


cdef str single_spaced(str text):
    return text if text.isprintable() and "  " not in text else " ".join(text.split())
