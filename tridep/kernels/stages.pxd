from tridep.kernels.keys cimport Words
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.types cimport i32, u32

cdef struct Sentences:
    u32* atoms
    const i32* offsets
    int count, stride


cdef class Stage(Scratch):
    cdef int run(self, Sentences batch) except -1 nogil
    cdef int apply(self, Words words) except -1 nogil


cdef inline Sentences sentences_of(const u32[:, ::1] atoms, const i32[::1] offsets) noexcept nogil:
    cdef u32* first = <u32*>&atoms[0, 0] if atoms.shape[0] else NULL
    return Sentences(first, &offsets[0], offsets.shape[0] - 1, atoms.shape[1])


cdef inline Words words_of(Sentences batch, Py_ssize_t sentence) noexcept nogil:
    cdef Py_ssize_t row = batch.offsets[sentence]
    return Words(batch.atoms + row * batch.stride, batch.offsets[sentence + 1] - row, batch.stride)
