from tridep.kernels.characters cimport to_lower, to_upper
from tridep.kernels.forms cimport Text, character_at, string_of
from tridep.kernels.types cimport u32

cdef enum:
    MOST_GROWTH = 3  # characters that one may become in another case


cdef inline bint has_capitals(Text text) noexcept nogil:
    cdef u32 c
    cdef int i
    for i in range(text.length):
        c = character_at(text, i)
        if 65 <= c <= 90 if c < 128 else to_lower(c) != c:
            return True
    return False


cdef inline int recase(Text text, bint is_upper, bint is_dotless, u32* out) except -1 nogil:
    """Write `str.upper` or `str.lower` of the text, and return its length.

    If the language `is_dotless`, as Turkish is, `I` goes with `ı` and `İ` with `i`.
    """
    cdef u32 c
    cdef int i
    for i in range(text.length):
        c = character_at(text, i)
        if is_dotless and c in (c"I", 0x130) and not is_upper:
            out[i] = 0x131 if c == c"I" else c"i"
        elif is_dotless and c == c"i" and is_upper:
            out[i] = 0x130
        elif c < 128:
            out[i] = c ^ 32 if (97 <= c <= 122 if is_upper else 65 <= c <= 90) else c
        elif is_irregular(c, is_upper):
            with gil:
                return recase_string(string_of(text), is_upper, out)
        else:
            out[i] = to_upper(c) if is_upper else to_lower(c)
    return text.length


cdef inline bint is_irregular(u32 c, bint is_upper) noexcept nogil:
    """Whether it may become several characters, or one that hangs on its neighbours."""
    if not is_upper:
        return c in (0x130, 0x3A3)
    return (
        c in (0xDF, 0x149, 0x1F0, 0x390, 0x3B0, 0x587)
        or 0x1E96 <= c <= 0x1E9A or 0x1F50 <= c <= 0x1FFC or 0xFB00 <= c <= 0xFB17
    )


cdef inline int recase_string(str string, bint is_upper, u32* out) except -1:
    cdef Py_ssize_t i
    cdef Py_UCS4 character
    string = string.upper() if is_upper else string.lower()
    for i, character in enumerate(string):
        out[i] = character
    return len(string)
