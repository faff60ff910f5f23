"""Writes CoNLL-U straight from a batch, without the GIL."""

from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.string cimport memcpy

from tridep.kernels.atoms cimport BUNDLE, FOUND_HEAD, FOUND_LABEL
from tridep.kernels.forms cimport Forms, Text, character_at
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport i32, u8, u32

cdef enum:
    MOST_BYTES = 4  # of a character
    GROWTH = 1 << 20  # bytes
    FRAME = 64  # bytes of numbers and marks in a line, at most

cdef struct Cell:
    const char* data
    Py_ssize_t size


cdef class Writer(Scratch):
    """All threads share it. Each of the `tags` holds three cells."""

    cdef list encoded
    cdef Cell* tags
    cdef Cell* labels
    cdef Cell opening
    cdef Py_ssize_t tag_count, label_count, widest

    def __init__(self, list tags, list labels, str prefix):
        self.encoded = [text.encode() for text in (*tags, *labels, "# sent_id = " + prefix)]
        self.tag_count, self.label_count = len(tags), len(labels)
        self.tags = <Cell*>self.reserve(0, len(self.encoded) * sizeof(Cell))
        for i, data in enumerate(self.encoded):
            self.tags[i] = Cell(<bytes>data, len(data))
        self.labels = self.tags + self.tag_count
        self.opening, self.widest = self.labels[self.label_count], max(map(len, self.encoded))

    def write(
        self, Forms forms not None, Forms lemmas, const u32[:, ::1] atoms, const i32[::1] offsets,
        long long before,
    ):
        """Sentences of forms without white space, numbered on from `before`."""
        cdef Py_ssize_t sentence, most, size = 0, count = offsets.shape[0] - 1
        cdef const Text* edited = NULL if lemmas is None else lemmas.given
        cdef Scratch room = Scratch()
        cdef char* data = NULL
        cdef char* out
        cdef i32 first, stop, row
        cdef bint fits = offsets[count] == atoms.shape[0] == forms.count
        if not fits or lemmas is not None and lemmas.count != forms.count:
            raise ValueError("these are not the batch's forms")
        with nogil:
            for sentence in range(count):
                first, stop = offsets[sentence], offsets[sentence + 1]
                most = size + self.bound(forms.given, edited, first, stop)
                data = <char*>room.reserve(0, most | GROWTH - 1)
                out = put_number(put(data + size, self.opening), before + sentence + 1, c"\n")
                out = put(out, Cell("# text = ", 9))
                for row in range(first, stop):
                    out = put_text(out, forms.given[row], c" " if row + 1 < stop else c"\n")
                for row in range(first, stop):
                    out = put_text(put_number(out, row - first + 1, c"\t"), forms.given[row], c"\t")
                    out = put_text(out, edited[row], c"\t") if edited else put(out, Cell("_\t", 2))
                    out = self.put_found(out, &atoms[row, 0])
                size = put(out, Cell("\n", 1)) - data
        return PyBytes_FromStringAndSize(data, size)

    cdef size_t bound(self, Text* forms, const Text* lemmas, i32 first, i32 stop) noexcept nogil:
        """No fewer than the bytes of the sentence."""
        cdef Py_ssize_t row, characters = 0
        for row in range(first, stop):
            characters += 2 * forms[row].length + (lemmas[row].length if lemmas else 0)
        return MOST_BYTES * characters + (stop - first + 1) * (2 * self.widest + FRAME)

    cdef inline char* put_found(self, char* out, const u32* row) except NULL nogil:
        if row[BUNDLE] >= self.tag_count or row[FOUND_LABEL] >= self.label_count:
            with gil:
                raise IndexError("a tag or label is out of range")
        out = put(put(out, self.tags[row[BUNDLE]]), Cell("\t", 1))
        out = put(put_number(out, row[FOUND_HEAD], c"\t"), self.labels[row[FOUND_LABEL]])
        return put(out, Cell("\t_\t_\n", 5))


cdef inline char* put(char* out, Cell cell) noexcept nogil:
    memcpy(out, cell.data, cell.size)
    return out + cell.size


cdef inline char* put_number(char* out, unsigned long long value, char ending) noexcept nogil:
    cdef int i, size = 1
    cdef unsigned long long rest = value
    while rest >= 10:
        rest //= 10
        size += 1
    for i in range(size - 1, -1, -1):
        out[i] = c"0" + value % 10
        value //= 10
    out[size] = ending
    return out + size + 1


cdef inline char* put_text(char* out, Text text, char ending) noexcept nogil:
    """In UTF-8."""
    cdef int i, later
    cdef u32 c
    for i in range(text.length):
        c = character_at(text, i)
        if c < 0x80:
            out[0] = c
        else:
            later = 1 + (c >= 0x800) + (c >= 0x10000)
            out[0] = <u8>(0xFF80 >> later | c >> 6 * later)
            while later:
                later -= 1
                out += 1
                out[0] = <u8>(0x80 | c >> 6 * later & 0x3F)
        out += 1
    out[0] = ending
    return out + 1
