from tridep.kernels.cpu cimport td_hash_step, td_mix
from tridep.kernels.types cimport i8, u32


cdef inline u32 feature(u32 number, u32 first, u32 second) noexcept nogil:
    """The key of a candidate's feature. It is part of the model format."""
    return td_mix(td_hash_step(td_hash_step(0x9E3779B1u * (number + 1), first), second))


cdef inline int weigh(const i8* table, u32 mask, const u32* keys, int count) noexcept nogil:
    cdef int t, total = 0
    for t in range(count):
        total += table[keys[t] & mask]
    return total
