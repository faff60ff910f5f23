"""The loops over words that read clean CoNLL and write it. conll.py reads all the rest."""

cimport cython
from cpython.bytes cimport PyBytes_FromStringAndSize
from cpython.mem cimport PyMem_Free, PyMem_Realloc
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_DecodeUTF8
from libc.stdint cimport uint32_t
from libc.string cimport memchr, memcmp, memcpy

from tridep import limits
from tridep.sentence import BLANK, MultiwordToken, Sentence

cdef enum:
    COLUMNS = 10
    HEAD = 6
    CACHED = 1 << 13
    CACHED_BYTES = 100
    DIGITS = 9

cdef str blank = BLANK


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


@cython.final
cdef class Scanner:
    """Reads the sentences that need no repair and hold no empty node."""

    cdef str source
    cdef list recent  # strings by hash: tags and common words are made once, and shared
    cdef Py_ssize_t longest
    cdef const char* at
    cdef const char* end
    cdef Py_ssize_t line
    cdef const char* starts[COLUMNS]
    cdef Py_ssize_t sizes[COLUMNS]

    def __init__(self, str source):
        self.source = source
        self.recent = [blank] * CACHED
        self.longest = limits.WORD_CHARACTERS

    def scan(self, bytes data not None, Py_ssize_t start, Py_ssize_t line):
        """Sentences from byte `start`, which begins `line`, and the byte and line after them."""
        cdef const char* first = data
        if not (0 <= start <= len(data) and data.endswith(b"\n")):
            raise ValueError("expected whole lines")
        self.at, self.end, self.line = first + start, first + len(data), line
        sentences = []
        while (sentence := self.sentence()) is not None:
            sentences.append(sentence)
            start, line = self.at - first, self.line
        return sentences, start, line

    cdef object sentence(self):
        cdef list comments = [], tokens = [], forms = [], lemmas = [], upos = [], xpos = []
        cdef list feats = [], heads = [], deprels = [], deps = [], misc = []
        cdef Py_ssize_t first_line = 0
        cdef long head, covered = 0
        cdef const char* stop
        while self.at < self.end and self.at[0] == c'#':
            stop = <const char*>memchr(self.at, c'\n', self.end - self.at)
            if stop[-1] == c'\t':
                return None
            comments.append(PyUnicode_DecodeUTF8(self.at, stop - self.at, NULL))
            self.at = stop + 1
            self.line += 1
        while self.at < self.end and self.at[0] != c'\n':
            if not self.split():
                return None
            if number(self.starts[0], self.sizes[0]) == len(forms) + 1:
                head = number(self.starts[HEAD], self.sizes[HEAD])
                if head >= 0:
                    heads.append(head)
                elif self.cell(HEAD) is blank:
                    heads.append(None)
                else:
                    return None
                first_line = first_line or self.line
                forms.append(self.cell(1))
                lemmas.append(self.cell(2))
                upos.append(self.cell(3))
                xpos.append(self.cell(4))
                feats.append(self.cell(5))
                deprels.append(self.cell(7))
                deps.append(self.cell(8))
                misc.append(self.cell(9))
            elif covered <= len(forms) and (token := self.token(len(forms) + 1)) is not None:
                tokens.append(token)
                covered = token.last
            else:
                return None
            self.line += 1
        if self.at == self.end or not forms or covered > len(forms):
            return None
        self.at += 1
        self.line += 1
        sentence = Sentence(
            forms, lemmas, upos, xpos, feats, heads, deprels, deps, misc, comments, tokens
        )
        sentence.source = self.source
        sentence.line = first_line
        return sentence

    cdef bint split(self) noexcept:
        """Find the ten cells of the next line. False if any is empty, padded, quoted or long."""
        cdef const char* at = self.at
        cdef const char* start
        cdef int column
        for column in range(COLUMNS):
            start = at
            while <unsigned char>at[0] > c'\n':
                at += 1
            if at[0] != (c'\n' if column == COLUMNS - 1 else c'\t'):
                return False
            if at == start or at - start > self.longest or start[0] == c' ' or at[-1] == c' ':
                return False
            if start[0] == c'"' and at[-1] == c'"' and at - start > 2:
                return False
            self.starts[column] = start
            self.sizes[column] = at - start
            at += 1
        self.at = at
        return True

    cdef object token(self, long first):
        """The multiword token of this line, if it is one that begins at word `first`."""
        cdef const char* start = self.starts[0]
        cdef const char* dash = <const char*>memchr(start, c'-', self.sizes[0])
        if dash == NULL or number(start, dash - start) != first:
            return None
        cdef long last = number(dash + 1, start + self.sizes[0] - dash - 1)
        if last <= first:
            return None
        middle = tuple([self.cell(column) for column in range(2, 9)])
        return MultiwordToken(first, last, self.cell(1), self.cell(9), middle)

    cdef inline object cell(self, int column):
        cdef const char* text = self.starts[column]
        cdef Py_ssize_t i, known_size, size = self.sizes[column]
        cdef uint32_t slot = 0
        if size == 1 and text[0] == c'_':
            return blank
        if size > CACHED_BYTES:
            return PyUnicode_DecodeUTF8(text, size, NULL)
        for i in range(size):
            slot = 33 * slot + <unsigned char>text[i]
        slot = (slot * <uint32_t>2654435761U >> 16) % CACHED
        string = self.recent[slot]
        cdef const char* known = PyUnicode_AsUTF8AndSize(string, &known_size)
        if known_size != size or memcmp(known, text, size):
            string = self.recent[slot] = PyUnicode_DecodeUTF8(text, size, NULL)
        return string


@cython.final
cdef class Formatter:
    """Turns sentences into CoNLL-U. Raises ValueError or TypeError for what a line can't hold."""

    cdef char* data
    cdef Py_ssize_t size
    cdef Py_ssize_t capacity

    def __dealloc__(self):
        PyMem_Free(self.data)

    def format(self, sentence):
        cdef list forms = sentence.forms, lemmas = sentence.lemmas, upos = sentence.upos
        cdef list xpos = sentence.xpos, feats = sentence.feats, heads = sentence.heads
        cdef list deprels = sentence.deprels, deps = sentence.deps, misc = sentence.misc
        cdef list tokens = sentence.multiword_tokens, nodes = sentence.empty_nodes
        cdef Py_ssize_t i, token = 0, node = 0, count = len(forms)
        if not (
            count == len(lemmas) == len(upos) == len(xpos) == len(feats) == len(heads)
            == len(deprels) == len(deps) == len(misc)
        ):
            raise ValueError("its columns differ in length")
        self.size = 0
        for comment in sentence.comments:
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
            self.put_cell(forms[i], c'\t')
            self.put_cell(lemmas[i], c'\t')
            self.put_cell(upos[i], c'\t')
            self.put_cell(xpos[i], c'\t')
            self.put_cell(feats[i], c'\t')
            if heads[i] is None:
                self.put_cell(blank, c'\t')
            else:
                self.put_number(heads[i], c'\t')
            self.put_cell(deprels[i], c'\t')
            self.put_cell(deps[i], c'\t')
            self.put_cell(misc[i], c'\n')
        self.claim(1)[0] = c'\n'
        return PyBytes_FromStringAndSize(self.data, self.size)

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
        cdef Py_ssize_t i, size = 0
        cdef const char* text = NULL
        if cell is not blank:
            text = PyUnicode_AsUTF8AndSize(cell, &size)
        if size == 0:
            text, size = "_", 1
        cdef char* out = self.claim(size + 1)
        for i in range(size):
            out[i] = text[i]
            if <unsigned char>text[i] <= c'\r' and text[i] in b"\t\n\r":
                raise ValueError(f"{cell[:40]!r} holds a tab or a line end")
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
        return 0
