"""The words of a batch as views of characters, which kernels read without the GIL."""

cimport cython

from unicodedata import is_normalized, normalize

import numpy as np

from cpython.unicode cimport PyUnicode_FromKindAndData, PyUnicode_KIND
from libc.string cimport memcpy

from tridep.kernels.characters cimport is_invisible, is_restyled, is_space, plain
from tridep.kernels.types cimport i32

cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)

cdef enum:  # scratch buffers; whoever makes forms may use any later one
    VIEWS, NUMBERS


cpdef str fold_word(str form):
    """The form as every stage sees it: in NFC, with plain characters and no invisible ones.

    Case and digits are kept. A word with nothing visible stays as it is.
    """
    if PyUnicode_IS_ASCII(form):
        return form
    cdef Py_UCS4 c
    for c in form:
        if is_fancy(c):
            form = "".join([fold_character(c) for c in form]) or form
            break
    return normalize("NFC", form) if PyUnicode_KIND(form) > 1 else form


cdef inline bint is_fancy(u32 c) noexcept nogil:
    return plain(c) != c or is_invisible(c) or is_restyled(c)


cdef str fold_character(Py_UCS4 c):
    if is_invisible(c):
        return ""
    return normalize("NFKC", c) if is_restyled(c) else chr(plain(c))


cdef str string_of(Text text):
    if text.string:
        return <str>text.string
    return PyUnicode_FromKindAndData(text.kind, text.data, text.length)


cdef class Forms(Scratch):
    """Each word as it was `given`, and as `fold_word` makes it. `owners` keep their memory."""

    def __init__(self, list strings not None):
        cdef Py_ssize_t word
        self.owners = strings[:]  # so that no other thread can free a string
        self.make_room(len(self.owners))
        for word in range(self.count):
            form = self.owners[word]
            if type(form) is not str:
                raise TypeError("a word must be a string")
            self.given[word] = self.folded[word] = text_of(<PyObject*>form)
            if not PyUnicode_IS_ASCII(form):
                self.fold(word)

    def __len__(self):
        return self.count

    def __getitem__(self, Py_ssize_t word):
        if not 0 <= word < self.count:
            raise IndexError("no such word")
        return string_of(self.given[word])

    def strings(self):
        return [string_of(self.given[word]) for word in range(self.count)]

    def part(self, Py_ssize_t first, Py_ssize_t stop):
        if not 0 <= first <= stop <= self.count:
            raise IndexError("no such words")
        cdef Forms part = Forms.__new__(Forms)
        part.owners = [self]
        part.make_room(stop - first)
        memcpy(part.given, self.given + first, part.count * sizeof(Text))
        memcpy(part.folded, self.folded + first, part.count * sizeof(Text))
        return part

    def fold_views(self, bint is_composed):
        """Fold the words that need it. `is_composed` says that they are views of text in NFC."""
        cdef Py_ssize_t word
        for word in range(self.count):
            if may_fold(self.given[word], is_composed):
                self.fold(word)

    cdef int make_room(self, Py_ssize_t count) except -1 nogil:
        self.given, self.count = <Text*>self.reserve(VIEWS, 2 * count * sizeof(Text)), count
        self.folded = self.given + count
        return 0

    cdef int fold(self, Py_ssize_t word) except -1:
        folded = fold_word(string_of(self.given[word]))
        self.owners.append(folded)
        self.folded[word] = text_of(<PyObject*>folded)
        return 0


@cython.final
cdef class Lines(Forms):
    """The words of tokenised lines, as `str.split` finds them, but with no string for each.

    A no-break space between two characters is part of their word.
    The lines that have words have `offsets` as in a batch, and `numbers` that count from 0.
    """

    cdef readonly object offsets
    cdef readonly list numbers
    cdef readonly Py_ssize_t longest_word

    def __init__(self, str lines not None):
        cdef Text text = text_of(<PyObject*>lines)
        cdef i32[::1] offsets = np.zeros(text.length // 2 + 2, np.int32)
        cdef i32* numbers = <i32*>self.reserve(NUMBERS, offsets.shape[0] * sizeof(i32))
        cdef Py_ssize_t i, sentences
        self.owners = [lines]
        with nogil:
            self.make_room(count_words(text))
            sentences = self.split(text, &offsets[0], numbers)
        if not PyUnicode_IS_ASCII(lines):
            self.fold_views(is_normalized("NFC", lines))
        self.offsets = offsets.base[: sentences + 1].copy()
        self.numbers = [numbers[i] for i in range(sentences)]

    cdef Py_ssize_t split(self, Text text, i32* offsets, i32* numbers) noexcept nogil:
        """Returns the number of lines that have words."""
        cdef Py_ssize_t at, start = 0, word = 0, sentences = 0, line = 0
        cdef u32 character
        for at in range(text.length + 1):
            character = character_at(text, at) if at < text.length else 10
            if at < text.length and not is_gap(text, at):
                continue
            if start < at:
                self.given[word] = self.folded[word] = Text(
                    <const char*>text.data + start * text.kind, NULL, at - start, text.kind
                )
                self.longest_word = max(self.longest_word, at - start)
                word += 1
            if character == 10 and word > offsets[sentences]:
                numbers[sentences] = line
                sentences += 1
                offsets[sentences] = word
            line += character == 10
            start = at + 1
        return sentences


cdef inline bint is_gap(Text text, Py_ssize_t at) noexcept nogil:
    cdef u32 character = character_at(text, at)
    if character < 0xA0 or character not in (0xA0, 0x2007, 0x202F) or not 0 < at < text.length - 1:
        return is_space(character)
    return is_space(character_at(text, at - 1)) or is_space(character_at(text, at + 1))


cdef Py_ssize_t count_words(Text text) noexcept nogil:
    cdef Py_ssize_t at, count = 0
    cdef bint is_inside, was_inside = False
    for at in range(text.length):
        is_inside = not is_gap(text, at)
        count += is_inside > was_inside
        was_inside = is_inside
    return count


cdef inline bint may_fold(Text word, bint is_composed) noexcept nogil:
    """A part of a text that `is_composed`, or in NFC, is so too."""
    cdef u32 character
    cdef int i
    for i in range(word.length):
        character = character_at(word, i)
        if character >= 128 and (is_fancy(character) or not is_composed):
            return True
    return False
