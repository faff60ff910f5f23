from cpython.ref cimport PyObject

from tridep.kernels.characters cimport read_character
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport u32

# A string never changes, so these need no GIL.
cdef extern from "Python.h" nogil:
    const void* string_data "PyUnicode_DATA"(PyObject* string)
    Py_ssize_t string_length "PyUnicode_GET_LENGTH"(PyObject* string)
    int string_kind "PyUnicode_KIND"(PyObject* string)

# A view of characters of `kind` bytes each. `string` is the object that has just these, or NULL.
cdef struct Text:
    const void* data
    PyObject* string
    int length, kind


cdef class Forms(Scratch):
    cdef Text* given
    cdef Text* folded
    cdef Py_ssize_t count
    cdef list owners
    cdef int make_room(self, Py_ssize_t count) except -1 nogil
    cdef int fold(self, Py_ssize_t word) except -1


cpdef str fold_word(str form)
cdef str string_of(Text text)


cdef inline Text text_of(PyObject* string) noexcept nogil:
    return Text(string_data(string), string, string_length(string), string_kind(string))


cdef inline u32 character_at(Text text, Py_ssize_t index) noexcept nogil:
    return read_character(text.kind, text.data, index)
