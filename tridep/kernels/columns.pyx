# cython: boundscheck=True
"""The loops over words that take sentences apart into columns, and put them together again."""

import numpy as np

from cpython.list cimport PyList_New, PyList_SET_ITEM
from cpython.ref cimport Py_INCREF

from tridep.kernels.types cimport i32, u32
from tridep.sentence import BLANK, Sentence

cdef str blank = BLANK


cdef inline bint is_blank(value) except -1:
    if type(value) is str:
        return value is blank or (len(<str>value) == 1 and (<str>value)[0] == "_")
    return value == blank


cdef inline bint holds_text(column, Py_ssize_t size) noexcept:
    if type(column) is not list or len(<list>column) != size:
        return False
    for cell in <list>column:
        if type(cell) is not str:
            return False
    return True


def is_whole(sentence):
    """Whether it has words, and a string for each of them in every column that a parse reads."""
    cdef Py_ssize_t size = len(sentence.forms)
    return (
        0 < size == len(sentence.heads) and holds_text(sentence.forms, size)
        and holds_text(sentence.lemmas, size) and holds_text(sentence.upos, size)
        and holds_text(sentence.xpos, size) and holds_text(sentence.feats, size)
        and holds_text(sentence.deprels, size) and holds_text(sentence.misc, size)
    )


def is_plain(words, Py_ssize_t longest):
    """Whether it is a list of words that needs no closer look."""
    cdef Py_UCS4 character
    if type(words) is not list or not holds_text(words, len(words) or 1):
        return False
    for word in <list>words:
        if not 0 < len(<str>word) <= longest:
            return False
        for character in <str>word:
            if character < 32:
                return False
    return True


def column(sentences, str name):
    """One column for all the words of `sentences`."""
    cdef list values = []
    for sentence in sentences:
        values.extend(getattr(sentence, name))
    return values


def has_values(sentences, tuple names):
    """Whether any of these columns holds more than blanks."""
    for sentence in sentences:
        for name in names:
            for value in getattr(sentence, name):
                if not is_blank(value):
                    return True
    return False


def fill(list given, list found):
    """`given`, with its blanks taken from `found`."""
    return [new if is_blank(old) else old for old, new in zip(given, found)]


def fill_feats(list given, list upos, list found, const i32[::1] offsets):
    """`fill`, but in a sentence with FEATS, a blank beside a UPOS means that the word has none."""
    cdef list feats = given[:]
    cdef Py_ssize_t sentence, i
    cdef bint has_feats
    for sentence in range(offsets.shape[0] - 1):
        has_feats = False
        for i in range(offsets[sentence], offsets[sentence + 1]):
            has_feats = has_feats or not is_blank(given[i])
        for i in range(offsets[sentence], offsets[sentence + 1]):
            if is_blank(given[i]) and (not has_feats or is_blank(upos[i])):
                feats[i] = found[i]
    return feats


def write_classes(list tags, dict classes, u32[:] atoms):
    """Write 1 + the class of each tag, or 0 if it is blank or has none."""
    cdef Py_ssize_t i
    for i in range(atoms.shape[0]):
        atoms[i] = 0 if is_blank(tags[i]) else <int>classes.get(tags[i], -1) + 1


def number_rows(columns):
    """The distinct rows of `columns`, and the index among them of each row."""
    cdef dict distinct = {}
    numbers = np.empty(len(columns[0]), np.int32)
    cdef i32[::1] rows = numbers
    cdef Py_ssize_t i
    for i, row in enumerate(zip(*columns)):
        rows[i] = distinct.setdefault(row, len(distinct))
    return list(distinct), numbers


def pick(list values, const u32[:] indices):
    cdef list picked = PyList_New(indices.shape[0])
    cdef Py_ssize_t i
    for i in range(indices.shape[0]):
        value = values[indices[i]]
        Py_INCREF(value)
        PyList_SET_ITEM(picked, i, value)
    return picked


cdef misc_without_old_tree(sentence):
    """CoNLL-X has PDEPREL in the place of MISC. A bare number before it, PHEAD, shows that."""
    misc, deps = sentence.misc[:], sentence.deps
    cdef Py_ssize_t i
    for i, cell in enumerate(deps):
        if cell is not blank and type(cell) is str and is_number(cell) and i < len(misc):
            misc[i] = blank
    return misc


cdef inline bint is_number(str cell) noexcept:
    for character in cell:
        if not "0" <= character <= "9":
            return False
    return len(cell) > 0


cpdef carried_over(
    sentence, lemmas=None, upos=None, xpos=None, feats=None, heads=None, deprels=None
):
    """A new sentence with these columns, and a copy of all that is no part of the old tree."""
    new = Sentence(
        sentence.forms[:], lemmas, upos, xpos, feats, heads, deprels, None,
        misc_without_old_tree(sentence), sentence.comments[:], sentence.multiword_tokens[:], [],
        None, sentence.starts and sentence.starts[:], sentence.ends and sentence.ends[:],
    )
    new.source, new.line, new.on_one_line = sentence.source, sentence.line, sentence.on_one_line
    new.text_index, new.markup = sentence.text_index, sentence.markup
    new.doc_id, new.meta = sentence.doc_id, sentence.meta
    if sentence.extra_columns:
        new.extra_columns = {name: dict(cells) for name, cells in sentence.extra_columns.items()}
    return new
