"""Finds the few words of a batch that need a closer look, and puts others in their place."""

from cpython.ref cimport PyObject
from libc.string cimport memcpy

from tridep.kernels.characters cimport OTHER, category
from tridep.kernels.cpu cimport TD_HASH_START, td_hash_step
from tridep.kernels.forms cimport Forms, Text, character_at, string_of, text_of
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport i32, u8, u32


def unusual_words(Forms forms not None, const u8[::1] doubtful, KeyIndex marks, KeyIndex terms):
    """The row and the folded form of each of the `terms`, of each mark that is none of the `marks`,
    and of each other word with a character that is `doubtful`.
    """
    cdef Scratch room = Scratch()
    cdef i32* rows = <i32*>room.reserve(0, forms.count * sizeof(i32))
    cdef Py_ssize_t row, count = 0
    cdef Text form
    cdef bint is_mark, is_doubtful
    cdef u32 character
    cdef int i
    with nogil:
        for row in range(forms.count):
            form, is_mark, is_doubtful = forms.folded[row], True, False
            for i in range(form.length):
                character = character_at(form, i)
                if character < <u32>doubtful.shape[0]:
                    is_doubtful |= doubtful[character]
                is_mark = is_mark and category(character) == OTHER
            if is_mark:
                is_doubtful = marks is not None and marks.position(key_of(form)) < 0
            if is_doubtful or terms is not None and terms.position(key_of(form)) >= 0:
                rows[count] = row
                count += 1
    return [(rows[row], string_of(forms.folded[rows[row]])) for row in range(count)]


def is_marks(str form not None):
    """Whether it has no letter or digit, as the atom `punct` says."""
    cdef Py_UCS4 character
    return all([category(character) == OTHER for character in form])


def replaced(Forms forms not None, dict strings not None):
    """The same words, but for the `strings` of some rows, which are taken as folded."""
    if not strings:
        return forms
    cdef Forms result = Forms.__new__(Forms)
    cdef Py_ssize_t row
    cdef str string
    result.owners = [forms, *strings.values()]
    result.make_room(forms.count)
    memcpy(result.given, forms.given, forms.count * sizeof(Text))
    memcpy(result.folded, forms.folded, forms.count * sizeof(Text))
    for row, string in strings.items():
        if not 0 <= row < forms.count:
            raise IndexError("no such word")
        result.given[row] = result.folded[row] = text_of(<PyObject*>string)
    return result


cdef inline u32 key_of(Text form) noexcept nogil:
    """Its atom `form`."""
    cdef u32 key = TD_HASH_START
    cdef int i
    for i in range(form.length):
        key = td_hash_step(key, character_at(form, i))
    return key
