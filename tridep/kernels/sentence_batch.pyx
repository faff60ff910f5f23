# cython: boundscheck=True
"""Many sentences as whole columns, which is how they go from reader to writer."""

cimport cython

import numpy as np

from cpython.unicode cimport PyUnicode_FromKindAndData

from tridep.kernels.forms cimport Forms, character_at
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport u32

from tridep.sentence import BLANK, TEXT_COLUMNS, Sentence, spell

cdef str blank = BLANK
cdef object new_object = object.__new__
cdef tuple OPTIONAL = ("starts", "ends", "confidences")
cdef tuple COLUMNS = ("forms", *TEXT_COLUMNS, "heads", *OPTIONAL)


@cython.final
cdef class Heading:
    """What a `Sentence` holds beside its columns, and the `passage` that it was found in."""

    cpdef comment(self, str key):
        """The value of the comment `# key = value`."""
        for comment in self.comments:
            if key in comment:
                name, equals, value = comment[1:].partition("=")
                if equals and name.strip() == key:
                    return value.strip()
        return None


cdef Heading new_heading(list comments, list multiword_tokens, source, line):
    cdef Heading heading = Heading.__new__(Heading)
    heading.comments, heading.multiword_tokens, heading.empty_nodes = comments, multiword_tokens, []
    heading.source, heading.line, heading.on_one_line = source, line, False
    return heading


cdef Heading heading_of(sentence):
    cdef Heading new = new_heading(
        list(sentence.comments), list(sentence.multiword_tokens), sentence.source, sentence.line
    )
    new.empty_nodes.extend(sentence.empty_nodes)
    new.tree, new.score, new.rank = sentence.tree, sentence.score, sentence.rank
    new.on_one_line, new.text_index = sentence.on_one_line, sentence.text_index
    new.doc_id, new.meta, new.markup = sentence.doc_id, sentence.meta, sentence.markup
    if sentence.extra_columns:
        new.extra_columns = {name: dict(cells) for name, cells in sentence.extra_columns.items()}
    return new


@cython.final
cdef class SentenceBatch:
    """Sentence i has `headings[i]`, and the rows `offsets[i]` to `offsets[i + 1]` of each column.

    A column is None while it is blank. `forms` and `lemmas` may be `Forms`, and `starts` and
    `ends` arrays. The others are lists, whose strings the words share.
    """

    def __init__(self, list headings not None, offsets, forms):
        self.headings, self.offsets, self.forms = headings, offsets, forms
        self.bounds = offsets.tolist()
        cdef Py_ssize_t i
        for i in range(len(headings)):
            self.longest = max(self.longest, self.bounds[i + 1] - self.bounds[i])

    @staticmethod
    def of(items):
        """One batch with copies of these sentences, and with those of these batches."""
        cdef list headings = [], offsets = [0], forms = [], cells
        cdef Py_ssize_t before
        for item in items:
            if type(item) is SentenceBatch:
                headings += item.headings
                before = len(forms)
                offsets += [before + offset for offset in (<SentenceBatch>item).bounds[1:]]
                forms += item.column("forms")
            else:
                headings.append(heading_of(item))
                forms.extend(item.forms)
                offsets.append(len(forms))
        cdef SentenceBatch batch = SentenceBatch(headings, np.array(offsets, np.int32), forms)
        for name in COLUMNS[1:]:
            for item in items:
                if getattr(item, name) is not None:
                    break
            else:
                continue
            cells = []
            for item in items:
                if type(item) is SentenceBatch:
                    cells += item.column(name)
                elif (own := getattr(item, name)) is not None and len(own) == len(item.forms):
                    cells.extend(own)
                else:
                    cells += [None if name in OPTIONAL or name == "heads" else blank] * len(item)
            setattr(batch, name, cells)
        return batch

    @staticmethod
    def of_words(list forms not None):
        """One sentence that has only these words."""
        offsets = np.array((0, len(forms)), np.int32)
        return SentenceBatch([new_heading([], [], "", 0)], offsets, forms[:])

    @staticmethod
    def of_lines(lines, str source, Py_ssize_t first_line):
        """A sentence for each of the `Lines`."""
        cdef list headings = []
        for number in lines.numbers:
            headings.append(heading := new_heading([], [], source, first_line + number))
            heading.on_one_line = True
        return SentenceBatch(headings, lines.offsets, lines)

    def __len__(self):
        return len(self.headings)

    @property
    def words(self):
        return len(self.forms)

    def part(self, Py_ssize_t first, Py_ssize_t stop):
        """The sentences from `first` to `stop`. It shares their headings."""
        start, end = self.bounds[first], self.bounds[stop]
        part = SentenceBatch(self.headings[first:stop], self.offsets[first:stop + 1] - start, None)
        for name in COLUMNS:
            if (cells := getattr(self, name)) is not None:
                is_views = isinstance(cells, Forms)
                setattr(part, name, cells.part(start, end) if is_views else cells[start:end])
        return part

    cpdef list column(self, str name):
        """A cell for each word. The list may be the batch's own."""
        cells = getattr(self, name)
        if cells is None:
            return [blank if name in TEXT_COLUMNS else None] * len(self.forms)
        if type(cells) is list:
            return cells
        return cells.strings() if isinstance(cells, Forms) else cells.tolist()

    def has_values(self, tuple names):
        """Whether any of these columns of text holds more than blanks."""
        for name in names:
            if getattr(self, name) is not None:
                for cell in self.column(name):
                    if cell is not blank and cell != blank:
                        return True
        return False

    def text(self, Py_ssize_t sentence):
        """What its tokens and their spacing give."""
        cdef Py_ssize_t first = self.bounds[sentence], stop = self.bounds[sentence + 1]
        if self.headings[sentence].multiword_tokens or (
            self.misc is not None and self.misc[first:stop].count(blank) < stop - first
        ):
            return spell(self.part(sentence, sentence + 1).sentences()[0])
        if type(self.forms) is list:
            return " ".join(self.forms[first:stop])
        return spaced_out(self.forms, first, stop)

    def clear_trees(self):
        """Remove all that is part of a tree.

        CoNLL-X has PDEPREL in the place of MISC. A bare number before it, PHEAD, shows that.
        """
        cdef Heading heading
        cdef Py_ssize_t i
        for i, cell in enumerate(self.deps or ()):
            if cell is not blank and type(cell) is str and cell.isascii() and cell.isdigit():
                self.misc[i] = blank
        self.heads = self.deprels = self.deps = self.confidences = None
        for heading in self.headings:
            heading.tree = heading.score = heading.rank = None
            del heading.empty_nodes[:]

    def sentences(self):
        """New `Sentence`s. To set each field takes a third of the time of their `__init__`."""
        cdef list forms = self.column("forms"), sentences = []
        cdef list lemmas = None if self.lemmas is None else self.column("lemmas")
        cdef list starts = None if self.starts is None else self.column("starts")
        cdef list ends = None if self.ends is None else self.column("ends")
        cdef Py_ssize_t i, a, b
        cdef Heading own
        for i, own in enumerate(self.headings):
            a, b = self.bounds[i], self.bounds[i + 1]
            sentences.append(new := new_object(Sentence))
            new.forms, new.lemmas, new.upos = forms[a:b], cut(lemmas, a, b), cut(self.upos, a, b)
            new.xpos, new.feats = cut(self.xpos, a, b), cut(self.feats, a, b)
            new.heads = [None] * (b - a) if self.heads is None else self.heads[a:b]
            new.deprels, new.deps = cut(self.deprels, a, b), cut(self.deps, a, b)
            new.misc, new.confidences = cut(self.misc, a, b), cut_known(self.confidences, a, b)
            new.starts, new.ends = cut_known(starts, a, b), cut_known(ends, a, b)
            new.comments, new.multiword_tokens = own.comments[:], own.multiword_tokens[:]
            new.empty_nodes, new.extra_columns = own.empty_nodes[:], own.extra_columns
            new.tree, new.score, new.rank = own.tree, own.score, own.rank
            new.source, new.line, new.on_one_line = own.source, own.line, own.on_one_line
            new.text_index, new.doc_id, new.markup = own.text_index, own.doc_id, own.markup
            new.meta = own.meta or {}
        return sentences

    def replaced(self, groups):
        """A batch that has, for each sentence here, the `Sentence`s of one of the `groups`."""
        cdef list sentences = [], passages = []
        for heading, group in zip(self.headings, groups):
            sentences += group
            passages += [heading.passage] * len(group)
        batch = SentenceBatch.of(sentences)
        for heading, passage in zip(batch.headings, passages):
            heading.passage = passage
        return batch


cdef inline list cut(list cells, Py_ssize_t first, Py_ssize_t stop):
    return [blank] * (stop - first) if cells is None else cells[first:stop]


cdef inline list cut_known(list cells, Py_ssize_t first, Py_ssize_t stop):
    return None if cells is None or first == stop or cells[first] is None else cells[first:stop]


cdef str spaced_out(Forms forms, Py_ssize_t first, Py_ssize_t stop):
    cdef Py_ssize_t word, i, size = 0
    cdef Scratch room = Scratch.__new__(Scratch)
    for word in range(first, stop):
        size += forms.given[word].length + 1
    cdef u32* text = <u32*>room.reserve(0, size * sizeof(u32))
    cdef u32* out = text
    for word in range(first, stop):
        for i in range(forms.given[word].length):
            out[i] = character_at(forms.given[word], i)
        out[forms.given[word].length] = c" "
        out += forms.given[word].length + 1
    return PyUnicode_FromKindAndData(sizeof(u32), text, max(0, size - 1))
