# distutils: sources = csrc/vector_portable.c csrc/vector_avx2.c
# distutils: depends = csrc/vector.h csrc/hash.h
"""The choice of CPU path, and sparse vectors for the trainers."""

import os

from tridep.kernels.types cimport f64

cdef extern from "vector.h" nogil:
    const td_ops td_portable
    const td_ops* td_avx2()

cdef const td_ops* ops = &td_portable


cdef const td_ops* current_ops() noexcept nogil:
    return ops


def cpu_paths():
    """The paths that this CPU can run, the fastest last."""
    return ["portable"] if td_avx2() == NULL else ["portable", "avx2"]


def cpu_path():
    return ops.name.decode()


def set_cpu_path(str name):
    global ops
    if name not in cpu_paths():
        raise ValueError(f"this CPU has no path {name!r}")
    ops = td_avx2() if name == "avx2" else &td_portable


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


set_cpu_path("portable" if os.environ.get("TRIDEP_CPU") == "portable" else cpu_paths().pop())
