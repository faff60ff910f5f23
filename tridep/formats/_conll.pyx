"""The loops over words that read clean CoNLL and write it. conll.py reads all the rest."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DecodeUTF8
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memchr, memcmp, memcpy, memset

from tridep.kernels.forms cimport Forms, Text, character_at
from tridep.kernels.sentence_batch cimport Heading, SentenceBatch, new_heading

import numpy as np

from tridep import limits
from tridep.sentence import BLANK, MultiwordToken


cdef extern from "Python.h":
    bint PyUnicode_Check(object)
    bint PyUnicode_IS_COMPACT_ASCII(object)
    int PyUnicode_KIND(object)
    void* PyUnicode_DATA(object)
    Py_ssize_t PyUnicode_GET_LENGTH(object)

ctypedef fused Character:
    uint8_t
    uint16_t
    uint32_t

cdef enum:
    COLUMNS = 10
    HEAD = 6
    ROWS = 1024  # a longer sentence is left to conll.py
    DIGITS = 9
    RUN = 240
    CACHE_BITS = 13
    MOST_BYTES = 4  # of a character

cdef struct Row:
    const char* text
    int starts[16]  # cell c is text[starts[c] : starts[c + 1] - 1]

cdef struct Key:  # all of a cell of up to 16 bytes
    uint64_t first
    uint64_t last
    Py_ssize_t size

cdef str blank = BLANK
cdef uint64_t[9] first_bytes  # masks
for kept in range(9):
    memset(&first_bytes[kept], 0xFF, kept)


cdef inline Py_ssize_t count_in(const Character* text, Py_ssize_t size, bint tabs_too) noexcept:
    """Line feeds, or with `tabs_too` also tabs and carriage returns."""
    cdef Py_ssize_t i, total = 0
    cdef uint8_t count  # narrow, so that the loop fills whole vectors
    while size > 0:
        count = 0
        for i in range(min(size, RUN)):
            count += (text[i] == 10) | (tabs_too & ((text[i] == 9) | (text[i] == 13)))
        total += count
        text += min(size, RUN)
        size -= RUN
    return total


def count_line_feeds(str text not None):
    """`text.count("\\n")`, many times faster."""
    if PyUnicode_KIND(text) == 1:
        return count_in(<const uint8_t*>PyUnicode_DATA(text), len(text), False)
    if PyUnicode_KIND(text) == 2:
        return count_in(<const uint16_t*>PyUnicode_DATA(text), len(text), False)
    return count_in(<const uint32_t*>PyUnicode_DATA(text), len(text), False)


cdef inline Py_ssize_t count_separators(const char* text, Py_ssize_t size) noexcept:
    return count_in(<const uint8_t*>text, size, True)


cdef inline long number(const char* text, Py_ssize_t size) noexcept:
    """The value of plain digits, or -1."""
    cdef long value = 0
    cdef Py_ssize_t i
    if not 0 < size <= DIGITS:
        return -1
    for i in range(size):
        if not c'0' <= text[i] <= c'9':
            return -1
        value = 10 * value + (text[i] - c'0')
    return value


cdef inline bint names_columns(const char* comment, Py_ssize_t size) noexcept:
    cdef Py_ssize_t i = 1
    while comment[i] in b" \t":
        i += 1
    return size - i > 14 and memcmp(comment + i, b"global.columns", 14) == 0


cdef inline uint64_t eight_bytes(const char* text) noexcept:
    cdef uint64_t value
    memcpy(&value, text, 8)
    return value


cdef inline const char* utf8(object string, Py_ssize_t* size) except NULL:
    if PyUnicode_Check(string) and PyUnicode_IS_COMPACT_ASCII(string):
        size[0] = PyUnicode_GET_LENGTH(string)
        return <const char*>PyUnicode_DATA(string)
    return PyUnicode_AsUTF8AndSize(string, size)


cdef inline bint is_number(object cell) except -1:
    cdef Py_ssize_t size = 0
    cdef const char* text = utf8(cell, &size)
    return number(text, size) >= 0


@cython.final
cdef class Scanner:
    """Reads the sentences that need no repair, and hold no empty node and no `global.columns`.

    A `strict` one also stops at a spare blank line.
    """

    cdef str source
    cdef bint strict
    cdef Py_ssize_t longest
    cdef const char* at
    cdef const char* end
    cdef Py_ssize_t line
    cdef Row rows[ROWS]
    cdef list recent  # strings by hash: tags and common words are made once, and shared
    cdef Key keys[1 << CACHE_BITS]

    def __cinit__(self, str source, bint strict=False):
        self.source, self.strict = source, strict
        self.recent = [blank] * (1 << CACHE_BITS)
        self.longest = limits.WORD_CHARACTERS

    def scan(self, bytes data not None, Py_ssize_t start, Py_ssize_t line):
        """A batch from byte `start`, which begins `line`, and the byte and line after it."""
        cdef const char* first = data
        if not (0 <= start <= len(data) and data.endswith(b"\n")):
            raise ValueError("expected whole lines")
        self.at, self.end, self.line = first + start, first + len(data), line
        cdef list headings = [], offsets = [0], columns = [[] for _ in range(COLUMNS)]
        while (heading := self.sentence(columns)) is not None:
            headings.append(heading)
            offsets.append(len(columns[1]))
            start, line = self.at - first, self.line
        batch = SentenceBatch(headings, np.array(offsets, np.int32), columns[1])
        (
            batch.lemmas, batch.upos, batch.xpos, batch.feats, batch.heads, batch.deprels,
            batch.deps, batch.misc,
        ) = columns[2:]
        return batch, start, line

    cdef Heading sentence(self, list columns):
        """Add its words to the `columns`, unless it is not clean."""
        cdef list comments = [], tokens = [], cells
        cdef Py_ssize_t first_line = 0, words = 0, covered = 0, size, word
        cdef int column
        cdef Row* row
        while self.at < self.end and self.at[0] == c'#':
            size = self.line_size()
            if self.at[size - 1] == c'\t' or names_columns(self.at, size):
                return None
            comments.append(PyUnicode_DecodeUTF8(self.at, size, NULL))
            self.at += size + 1
            self.line += 1
        while self.at < self.end and self.at[0] != c'\n':
            row = self.rows + words
            if words == ROWS or not self.split(row):
                return None
            if number(row.text, row.starts[1] - 1) == words + 1:
                words += 1
                first_line = first_line or self.line
            elif covered <= words and (token := self.token(row, words + 1)) is not None:
                tokens.append(token)
                covered = token.last
            else:
                return None
            self.line += 1
        while words and self.at < self.end and self.at[0] == c'\n':
            self.at += 1
            self.line += 1
            if self.strict:
                break
        if not (words and covered <= words and self.is_at_sentence()):
            return None
        if (heads := self.heads(words)) is None:
            return None
        for column in range(1, COLUMNS):
            cells = columns[column]
            if column == HEAD:
                cells += heads
                continue
            for word in range(words):
                cells.append(self.cell(self.rows + word, column))
        return new_heading(comments, tokens, self.source, first_line)

    cdef inline bint is_at_sentence(self) noexcept:
        """Whether a new sentence plainly begins here. A blank line alone may be a stray one."""
        return self.at < self.end and (
            self.at[0] == c'#' or (self.at[0] == c'1' and self.at[1] in b"\t-")
        )

    cdef inline Py_ssize_t line_size(self) noexcept:
        return <const char*>memchr(self.at, c'\n', self.end - self.at) - self.at

    cdef bint split(self, Row* row) noexcept:
        """Find the ten cells of the next line. False if any is empty, padded, quoted or long."""
        cdef const char* text = self.at
        cdef Py_ssize_t i, size = self.line_size(), cells = 1
        cdef char first, last
        if size > self.longest:
            return False
        for i in range(size):  # without a branch, which would be mispredicted at every tab
            row.starts[cells & 15] = i + 1
            cells += text[i] == c'\t'
        if cells != COLUMNS:
            return False
        row.text, row.starts[0], row.starts[COLUMNS] = text, 0, size + 1
        for i in range(COLUMNS):
            if row.starts[i + 1] - row.starts[i] == 1:
                return False
            first, last = text[row.starts[i]], text[row.starts[i + 1] - 2]
            if first == c' ' or last == c' ':
                return False
            if first == c'"' and last == c'"' and row.starts[i + 1] - row.starts[i] > 3:
                return False
        self.at += size + 1
        return True

    cdef object token(self, const Row* row, long first):
        """The multiword token of this row, if it is one that begins at word `first`."""
        cdef const char* dash = <const char*>memchr(row.text, c'-', row.starts[1])
        if dash == NULL or number(row.text, dash - row.text) != first:
            return None
        cdef long last = number(dash + 1, row.text + row.starts[1] - dash - 2)
        if last <= first:
            return None
        middle = tuple([self.cell(row, column) for column in range(2, 9)])
        return MultiwordToken(first, last, self.cell(row, 1), self.cell(row, 9), middle)

    cdef list heads(self, Py_ssize_t words):
        cdef list heads = [None] * words
        cdef Py_ssize_t i
        cdef const Row* row
        cdef long head
        for i in range(words):
            row = self.rows + i
            head = number(row.text + row.starts[HEAD], row.starts[HEAD + 1] - row.starts[HEAD] - 1)
            if head >= 0:
                heads[i] = head
            elif self.cell(row, HEAD) is not blank:
                return None
        return heads

    cdef inline object cell(self, const Row* row, int column):
        cdef const char* text = row.text + row.starts[column]
        cdef Py_ssize_t known_size, size = row.starts[column + 1] - row.starts[column] - 1
        if size == 1 and text[0] == c'_':
            return blank
        if self.end - text < 8:
            return PyUnicode_DecodeUTF8(text, size, NULL)
        cdef uint64_t first = eight_bytes(text) & first_bytes[min(size, 8)]
        cdef uint64_t last = eight_bytes(text + size - 8) if size > 8 else 0
        cdef uint64_t middle = eight_bytes(text + size // 2 - 4) if size > 16 else 0
        cdef uint64_t mixed = first + 31 * last + 961 * middle + size
        cdef Py_ssize_t slot = mixed * 0x9E3779B97F4A7C15ULL >> 64 - CACHE_BITS
        cdef Key* key = self.keys + slot
        if key.first == first and key.last == last and key.size == size:
            string = self.recent[slot]
            if size <= 16 or memcmp(utf8(string, &known_size), text, size) == 0:
                return string
        string = self.recent[slot] = PyUnicode_DecodeUTF8(text, size, NULL)
        key[0] = Key(first, last, size)
        return string


cdef inline object cell_at(list column, Py_ssize_t row):
    return blank if column is None else column[row]


cdef SentenceBatch checked(SentenceBatch words):
    for column in (
        words.forms, words.lemmas, words.upos, words.xpos, words.feats, words.heads, words.deprels,
        words.deps, words.misc,
    ):
        if column is None:
            continue
        if type(column) is not list and not isinstance(column, Forms):
            raise TypeError("a column is no list")
        if len(column) != len(words.forms):
            raise ValueError("its columns differ in length")
    return words


cdef inline char* encode(Text text, char* out) except NULL:
    """Write it in UTF-8, and return the place after it."""
    cdef int i, later
    cdef uint32_t c
    for i in range(text.length):
        c = character_at(text, i)
        if c < 0x80:
            out[0] = c
        elif 0xD800 <= c < 0xE000:
            raise ValueError("a word holds half of a surrogate pair")
        else:
            later = 1 + (c >= 0x800) + (c >= 0x10000)
            out[0] = <uint8_t>(0xFF80 >> later | c >> 6 * later)
            while later:
                later -= 1
                out += 1
                out[0] = <uint8_t>(0x80 | c >> 6 * later & 0x3F)
        out += 1
    return out


@cython.final
cdef class Formatter:
    """Turns sentences into CoNLL-U. Raises ValueError or TypeError for what a line can't hold.

    A bare number in DEPS is CoNLL-X's PHEAD. It and its PDEPREL are kept only `for_conllx`.
    """

    cdef bint for_conllx
    cdef char* data
    cdef Py_ssize_t size
    cdef Py_ssize_t capacity
    cdef Py_ssize_t separators  # the tabs and line ends that belong in `data`

    def __cinit__(self, bint for_conllx=False):
        self.for_conllx = for_conllx

    def __dealloc__(self):
        PyMem_Free(self.data)

    def format(self, sentence):
        cdef SentenceBatch words = SentenceBatch.__new__(SentenceBatch)
        words.forms, words.lemmas = <list?>sentence.forms, <list?>sentence.lemmas
        words.upos, words.xpos, words.feats = sentence.upos, sentence.xpos, sentence.feats
        words.heads, words.deprels = sentence.heads, sentence.deprels
        words.deps, words.misc = sentence.deps, sentence.misc
        self.size = 0
        self.put_sentence(sentence, checked(words), 0, len(words.forms))
        return PyBytes_FromStringAndSize(self.data, self.size)

    def format_batch(self, SentenceBatch batch not None):
        cdef list offsets = checked(batch).offsets.tolist()
        if offsets != sorted(offsets) or offsets[0] or offsets[len(batch)] != len(batch.forms):
            raise ValueError("its offsets do not fit its words")
        self.size = 0
        for heading, first, stop in zip(batch.headings, offsets, offsets[1:]):
            self.put_sentence(heading, batch, first, stop)
        return PyBytes_FromStringAndSize(self.data, self.size)

    cdef int put_sentence(
        self, heading, SentenceBatch words, Py_ssize_t first, Py_ssize_t stop
    ) except -1:
        """A `Sentence` may serve as its own `heading`."""
        cdef list tokens = heading.multiword_tokens, nodes = heading.empty_nodes
        cdef Py_ssize_t i, token = 0, node = 0, count = stop - first, start = self.size, separators
        self.separators = 0
        for comment in heading.comments:
            self.put_line(comment if (<str?>comment).startswith("#") else "# " + comment)
        for i in range(count + 1):
            while node < len(nodes) and nodes[node][0] <= i:
                self.put_line(nodes[node][1])
                node += 1
            if i == count:
                break
            if token < len(tokens) and tokens[token][0] <= i + 1:
                self.put_token(tokens[token])
                token += 1
            self.put_number(i + 1, c'\t')
            self.put_word(words, first + i)
        separators = count_separators(self.data + start, self.size - start)
        if separators != self.separators + COLUMNS * (count + token):
            raise ValueError("a column holds a tab or a line end")
        self.claim(1)[0] = c'\n'
        return 0

    cdef inline int put_word(self, SentenceBatch words, Py_ssize_t row) except -1:
        self.put_form(words.forms, row)
        self.put_form(words.lemmas, row)
        self.put_cell(cell_at(words.upos, row), c'\t')
        self.put_cell(cell_at(words.xpos, row), c'\t')
        self.put_cell(cell_at(words.feats, row), c'\t')
        if words.heads is None or words.heads[row] is None:
            self.put_cell(blank, c'\t')
        else:
            self.put_number(words.heads[row], c'\t')
        self.put_cell(cell_at(words.deprels, row), c'\t')
        deps = cell_at(words.deps, row)
        cdef bint is_kept = deps is blank or self.for_conllx or not is_number(deps)
        self.put_cell(deps if is_kept else blank, c'\t')
        return self.put_cell(cell_at(words.misc, row) if is_kept else blank, c'\n')

    cdef inline int put_form(self, column, Py_ssize_t row) except -1:
        if column is None or type(column) is list:
            return self.put_cell(cell_at(<list>column, row), c'\t')
        cdef Text text = (<Forms>column).given[row]
        cdef char* out = encode(text, self.claim(MOST_BYTES * text.length + 1))
        out[0], self.size = c'\t', out + 1 - self.data
        return 0

    cdef inline char* claim(self, Py_ssize_t size) except NULL:
        """The next `size` bytes of the result."""
        cdef char* grown
        if self.size + size > self.capacity:
            grown = <char*>PyMem_Realloc(self.data, 2 * (self.size + size))
            if grown == NULL:
                raise MemoryError()
            self.data, self.capacity = grown, 2 * (self.size + size)
        self.size += size
        return self.data + self.size - size

    cdef inline int put_cell(self, object cell, char ending) except -1:
        cdef Py_ssize_t size = 0
        cdef const char* text = NULL
        if cell is not blank:
            text = utf8(cell, &size)
        cdef char* out = self.claim(max(size, 1) + 1)
        if size == 0:
            out[0], out[1] = c'_', ending
            return 0
        memcpy(out, text, size)
        out[size] = ending
        return 0

    cdef inline int put_number(self, long value, char ending) except -1:
        if value < 0:
            return self.put_cell(str(value), ending)
        cdef Py_ssize_t i, size = 1
        cdef long rest = value
        while rest >= 10:
            rest //= 10
            size += 1
        cdef char* out = self.claim(size + 1)
        for i in range(size - 1, -1, -1):
            out[i] = c'0' + value % 10
            value //= 10
        out[size] = ending
        return 0

    cdef int put_token(self, token) except -1:
        first, last, form, misc, middle = token
        self.put_number(first, c'-')
        self.put_number(last, c'\t')
        self.put_cell(form, c'\t')
        for cell in middle:
            self.put_cell(cell, c'\t')
        return self.put_cell(misc, c'\n')

    cdef int put_line(self, line) except -1:
        cdef Py_ssize_t size
        cdef const char* text = PyUnicode_AsUTF8AndSize(line, &size)
        if memchr(text, c'\n', size) or memchr(text, c'\r', size):
            return self.put_line(line.replace("\r\n", " ").replace("\r", " ").replace("\n", " "))
        cdef char* out = self.claim(size + 1)
        memcpy(out, text, size)
        out[size] = c'\n'
        self.separators += count_separators(out, size + 1)
        return 0
