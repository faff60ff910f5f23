# distutils:sources=[csrc/linear/vector_portable.c,csrc/linear/vector_avx2.c,csrc/linear/vector_neon.c]
# distutils: depends = csrc/cpu.h csrc/linear/vector.h csrc/hash.h
"""The choice of CPU path, which every kernel follows."""

import os

from tridep.errors import warn

cdef extern from "cpu.h" nogil:
    enum: TD_NEON
    const char* td_path_name(td_path path)
    bint td_has_path(td_path path)
    bint td_has_avx2(td_path path)

cdef extern from "linear/vector.h" nogil:
    const td_ops td_portable
    const td_ops* td_avx2()
    const td_ops* td_neon()

cdef td_path chosen = TD_PORTABLE
cdef const td_ops* ops = &td_portable
cdef dict paths = {
    td_path_name(<td_path>i).decode(): i for i in range(<int>TD_PATHS) if td_has_path(<td_path>i)
}


cdef td_path current_path() noexcept nogil:
    return chosen


cdef const td_ops* current_ops() noexcept nogil:
    return ops


def cpu_paths():
    """The paths that this CPU can run, the fastest last."""
    return list(paths)


def cpu_path():
    return td_path_name(chosen).decode()


def set_cpu_path(str name):
    global chosen, ops
    if name not in paths:
        raise ValueError(f"this CPU has no path {name!r}")
    chosen = paths[name]
    ops = td_avx2() if td_has_avx2(chosen) else td_neon() if chosen == TD_NEON else &td_portable


forced = os.environ.get("TRIDEP_CPU")
if forced and forced not in paths:
    warn(f"TRIDEP_CPU is {forced!r}, which this CPU lacks. Choose from {', '.join(paths)}.")
set_cpu_path(forced if forced in paths else cpu_paths().pop())
