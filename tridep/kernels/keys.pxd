from tridep.kernels.types cimport i32, u32

cdef enum:
    NOBODY = -1  # the position of a role that no word fills
    MAX_SLOTS = 1024
    KEY_LANES = 8  # examples whose keys are made at once

cdef struct Words:
    u32* atoms  # the row of word 1
    int count, stride


cdef class KeyMaker:
    cdef const i32[:, ::1] places  # the distinct (role, offset)
    cdef const i32[:, ::1] slots  # (place, column)
    cdef const i32[:, ::1] table
    cdef const u32[::1] seeds
    cdef readonly int count, padded
    cdef void make(self, Words words, const i32* positions, u32* keys) noexcept nogil
    cdef void make_rows(
        self, Words words, const i32* positions, int roles, int count, u32* keys
    ) noexcept nogil
    cdef void make_lanes(
        self, const Words* words, const i32* positions, int roles, int count, u32* keys
    ) noexcept nogil


cdef inline Words sentence_at(
    const u32[:, ::1] atoms, const i32[::1] offsets, Py_ssize_t sentence
) noexcept nogil:
    cdef int count = offsets[sentence + 1] - offsets[sentence]
    return Words(<u32*>&atoms[offsets[sentence], 0], count, atoms.shape[1])


cdef inline u32* row_of(Words words, int position) noexcept nogil:
    return words.atoms + <Py_ssize_t>(position - 1) * words.stride


cdef inline u32 atom_of(Words words, int position, int column) noexcept nogil:
    return row_of(words, position)[column]
