"""Sparse vectors against a dense one, for the trainers."""

from tridep.kernels.types cimport f32, f64, u32


def sparse_dot(const f32[::1] weights, const u32[::1] indices, const f32[::1] values):
    cdef f64 total = 0
    cdef Py_ssize_t i
    with nogil:
        for i in range(indices.shape[0]):
            total += weights[indices[i]] * values[i]
    return total


def sparse_add(f32[::1] weights, const u32[::1] indices, const f32[::1] values, f32 step):
    cdef Py_ssize_t i
    with nogil:
        for i in range(indices.shape[0]):
            weights[indices[i]] += step * values[i]
