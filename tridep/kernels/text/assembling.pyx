"""Makes sentences of tokens."""

cimport cython

import numpy as np

from cpython.ref cimport PyObject

from tridep.kernels.atoms cimport LOWER, P1, S2, USUAL
from tridep.kernels.characters cimport is_space, is_upper
from tridep.kernels.forms cimport Forms, Text, character_at, fold_word, string_of, text_of
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.sentence_batch cimport Heading, SentenceBatch, new_heading
from tridep.kernels.text.traits cimport IS_GLUED, IS_TERM, MULTIWORD_MARGIN
from tridep.kernels.types cimport i32, i64, u32

from tridep.sentence import BLANK, MultiwordToken

cdef str blank = BLANK

cdef struct Word:
    Text given, folded
    i64 start, end


@cython.final
cdef class Assembler(Scratch):
    """`expand(form, margin, neighbours)` gives the words of a token.

    It is asked about the tokens whose margin for being several words is over `doubt`, and about
    those with an apostrophe inside.
    """

    cdef Forms tokens
    cdef const i32[:, ::1] spans
    cdef const u32[:, ::1] atoms
    cdef object expand
    cdef int doubt
    cdef Word* words
    cdef list headings, offsets, misc, owners
    cdef readonly Py_ssize_t count  # of the words so far

    def __init__(self, Forms tokens not None, spans, atoms, expand, int doubt):
        self.tokens, self.spans, self.atoms = tokens, spans, atoms
        self.expand, self.doubt = expand, doubt
        self.headings, self.offsets, self.misc, self.owners = [], [0], [], [tokens]

    def add(self, passage, str text, Py_ssize_t first, list stops):
        """The sentences of a passage, from row `first` on. The spans are those of its `text`."""
        cdef list comments = list(passage.comments), multiwords
        cdef Py_ssize_t stop
        cdef Heading heading
        for stop in stops:
            multiwords = self.add_words(passage.offset, first, stop)
            comments.append(text_comment(text, self.spans[first, 0], self.spans[stop - 1, 1]))
            heading = new_heading(comments, multiwords, "", 0)
            heading.passage, heading.text_index = passage, passage.text_index
            heading.doc_id, heading.meta = passage.doc_id, passage.meta
            heading.markup = passage.places
            self.headings.append(heading)
            self.offsets.append(self.count)
            first, comments = stop, []

    def finish(self):
        """The batch of all that was added."""
        cdef Forms forms = Forms.__new__(Forms)
        cdef Py_ssize_t i
        places = np.empty((2, self.count), np.int64)
        cdef i64[:, ::1] out = places
        forms.owners = self.owners
        forms.make_room(self.count)
        for i in range(self.count):
            forms.given[i], forms.folded[i] = self.words[i].given, self.words[i].folded
            out[0, i], out[1, i] = self.words[i].start, self.words[i].end
        cdef SentenceBatch batch = SentenceBatch(
            self.headings, np.array(self.offsets, np.int32), forms
        )
        batch.misc, batch.starts, batch.ends = self.misc, places[0], places[1]
        return batch

    cdef list add_words(self, i64 offset, Py_ssize_t first, Py_ssize_t stop):
        """Those of one sentence. Returns its multiword tokens."""
        cdef list multiwords = [], words
        cdef Py_ssize_t row = first - 1, before = self.count, number
        cdef i64 start, end
        cdef str form, spacing
        cdef bint is_spelled_out
        cdef i32 margin
        while row + 1 < stop:
            row += 1
            start, words = offset + self.spans[row, 0], None
            margin = <i32>self.atoms[row, MULTIWORD_MARGIN]
            if self.atoms[row, IS_GLUED] and row + 1 < stop:
                row += 1
                words = [string_of(self.tokens.given[row - 1]) + string_of(self.tokens.given[row])]
            elif margin == IS_TERM:
                pass
            elif first < row == stop - 1 and is_last_letter(self.tokens.given + row):
                self.put_string(self.tokens[row][0], start, start + 1, "SpaceAfter=No")
                words, start = ["."], start + 1
            elif margin > self.doubt or has_apostrophe(self.tokens.folded[row]):
                if " " not in (form := string_of(self.tokens.given[row])):
                    words = self.expand(form, margin, neighbours(self.atoms, row, first, stop))
            end = offset + self.spans[row, 1]
            spacing = blank if self.spans[row, 2] else "SpaceAfter=No"
            if words is None:
                self.put(Word(self.tokens.given[row], self.tokens.folded[row], start, end), spacing)
            elif len(words) == 1:
                self.put_string(words[0], start, end, spacing)
            else:
                number = self.count - before
                multiwords.append(MultiwordToken(number + 1, number + len(words), form, spacing))
                is_spelled_out = "".join(words) == form
                for word in words:
                    if is_spelled_out:
                        end = start + len(word)
                    self.put_string(word, start, end, blank)
                    if is_spelled_out:
                        start = end
        return multiwords

    cdef int put_string(self, str form, i64 start, i64 end, str misc) except -1:
        folded = fold_word(form)
        self.owners += form, folded
        cdef Word word = Word(text_of(<PyObject*>form), text_of(<PyObject*>folded), start, end)
        return self.put(word, misc)

    cdef inline int put(self, Word word, str misc) except -1:
        if (self.count + 1) * sizeof(Word) > self.sizes[0]:
            self.words = <Word*>self.reserve(0, (self.count + self.tokens.count + 8) * sizeof(Word))
        self.words[self.count] = word
        self.count += 1
        self.misc.append(misc)
        return 0


cdef inline bint is_last_letter(const Text* form) noexcept:
    """As in `vitamin K.`, where the period is only the sentence's. Not so in `J. R.`"""
    return is_initial(form[0]) and not is_initial((form - 1)[0])


cdef inline bint is_initial(Text form) noexcept:
    return form.length == 2 and character_at(form, 1) == c"." and is_upper(character_at(form, 0))


cdef inline bint has_apostrophe(Text form) noexcept:
    """Among its last letters, where that of a clitic would be."""
    cdef int i
    for i in range(max(1, form.length - 4), form.length - 1):
        if character_at(form, i) == c"'":
            return True
    return False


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


cdef str text_comment(str passage, Py_ssize_t start, Py_ssize_t end):
    """The text has one plain space wherever the passage has white space."""
    cdef Text text = text_of(<PyObject*>passage)
    cdef Py_ssize_t i
    cdef u32 character, previous = 0
    cdef bint is_odd = False
    for i in range(start, end):
        character = character_at(text, i)
        is_odd |= (character < 32) | (character == 32) & (previous == 32)
        if character > 127:
            is_odd |= is_space(character)
        previous = character
    return "# text = " + (" ".join(passage[start:end].split()) if is_odd else passage[start:end])
