"""Makes sentences of tokens."""

cimport cython

from tridep.kernels.atoms cimport LOWER, P1, S2, USUAL
from tridep.kernels.text.traits cimport IS_GLUED, MULTIWORD_MARGIN
from tridep.kernels.types cimport i32, u32

from tridep.sentence import BLANK, MultiwordToken, Sentence

cdef str blank = BLANK


@cython.final
cdef class Assembler:
    """`expand(form, margin, neighbours)` gives the words of a token.

    It is asked about the tokens whose margin for being several words is over `doubt`.
    """

    cdef list forms
    cdef const i32[:, ::1] spans
    cdef const u32[:, ::1] atoms
    cdef object expand
    cdef int doubt

    def __init__(self, list forms, spans, atoms, expand, int doubt):
        self.forms, self.spans, self.atoms = forms, spans, atoms
        self.expand, self.doubt = expand, doubt

    def sentence(self, str passage, Py_ssize_t offset, Py_ssize_t first, Py_ssize_t stop):
        """Of the rows from `first` to `stop`, in a passage that begins at `offset` in its file."""
        cdef list forms = [], misc = [], starts = [], ends = [], tokens = [], words
        cdef Py_ssize_t row = first - 1, start, end
        cdef str form, spacing
        cdef bint is_spelled_out
        cdef i32 margin
        while row + 1 < stop:
            row += 1
            form, start, words = self.forms[row], offset + self.spans[row, 0], None
            margin = <i32>self.atoms[row, MULTIWORD_MARGIN]
            if self.atoms[row, IS_GLUED] and row + 1 < stop:
                row += 1
                form += self.forms[row]
            elif margin > self.doubt and " " not in form:
                words = self.expand(form, margin, neighbours(self.atoms, row, first, stop))
            end = offset + self.spans[row, 1]
            spacing = blank if self.spans[row, 2] else "SpaceAfter=No"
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
        return Sentence(  # by position, which is quicker
            forms, None, None, None, None, None, None, None, misc, ["# text = " + text], tokens, [],
            None, starts, ends,
        )


cpdef tuple neighbours(const u32[:, ::1] atoms, Py_ssize_t row, Py_ssize_t first, Py_ssize_t stop):
    """Some atoms of the tokens before and after a row, within the rows from `first` to `stop`."""
    cdef u32[8] found = [0] * 8
    cdef Py_ssize_t side, other
    for side in range(2):
        other = row - 1 + 2 * side
        if first <= other < stop:
            found[4 * side], found[4 * side + 1] = atoms[other, LOWER], atoms[other, USUAL]
            found[4 * side + 2], found[4 * side + 3] = atoms[other, P1], atoms[other, S2]
    return tuple(found)


cdef str single_spaced(str text):
    return text if text.isprintable() and "  " not in text else " ".join(text.split())
