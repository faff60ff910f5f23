from tridep.kernels.types cimport u32

# These only read constant tables, so they need no GIL.
cdef extern from "Python.h" nogil:
    u32 read_character "PyUnicode_READ"(int kind, const void* data, Py_ssize_t index)
    u32 to_lower "Py_UNICODE_TOLOWER"(u32 character)
    u32 to_upper "Py_UNICODE_TOUPPER"(u32 character)
    bint is_upper "Py_UNICODE_ISUPPER"(u32 character)
    bint is_lower "Py_UNICODE_ISLOWER"(u32 character)
    bint is_alpha "Py_UNICODE_ISALPHA"(u32 character)
    bint is_decimal "Py_UNICODE_ISDECIMAL"(u32 character)
    bint is_numeric "Py_UNICODE_ISNUMERIC"(u32 character)
    bint is_space "Py_UNICODE_ISSPACE"(u32 character)

cdef enum:
    UPPERCASE = 1
    LOWERCASE, DIGIT, NUMERAL, IDEOGRAPH, HIRAGANA, KATAKANA, CASELESS, OTHER


cdef inline bint is_mark(u32 c) noexcept nogil:
    """Whether a character that is no letter or digit still belongs in a word, as vowel signs do.

    Python's C interface cannot tell, so these are the ranges of the widely written scripts.
    """
    return (
        0x483 <= c <= 0x489  # Cyrillic
        or 0x591 <= c <= 0x5C7 and c not in (0x5BE, 0x5C0, 0x5C3, 0x5C6)  # Hebrew
        or 0x610 <= c <= 0x61A or 0x64B <= c <= 0x65F or c == 0x670  # Arabic
        or 0x900 <= c <= 0xDF3 and c not in (0x964, 0x965, 0x970)  # Devanagari to Sinhala
        or 0xE31 <= c <= 0xE3A or 0xE47 <= c <= 0xE4E or 0xEB1 <= c <= 0xECE  # Thai and Lao
        or 0xF71 <= c <= 0xFBC or 0x102B <= c <= 0x103E  # Tibetan and Myanmar
        or 0x17B4 <= c <= 0x17D3  # Khmer
        or c in (0x200C, 0x200D, 0x3099, 0x309A)  # joiners, and the voicing of kana
    )


cdef inline u32 category(u32 character) noexcept nogil:
    if character < 128:
        if character - 97 < 26:
            return LOWERCASE
        if character - 65 < 26:
            return UPPERCASE
        return DIGIT if character - 48 < 10 else OTHER
    if is_lower(character) or 0x300 <= character < 0x370:  # or an accent
        return LOWERCASE
    if is_upper(character):
        return UPPERCASE
    if is_numeric(character):
        return DIGIT if is_decimal(character) else NUMERAL
    if not is_alpha(character):
        return CASELESS if is_mark(character) else OTHER
    if 0x3040 <= character < 0x3100:
        return HIRAGANA if character < 0x30A0 else KATAKANA
    return IDEOGRAPH if 0x3400 <= character < 0xA000 or character >= 0x20000 else CASELESS


cdef inline u32 fold(u32 character, u32 kind) noexcept nogil:
    """Lower case, with every digit as 0 and curly quotes as straight ones."""
    if kind == UPPERCASE:
        return to_lower(character)
    if character - 0x2018 < 6 and kind == OTHER:
        return 39 if character < 0x201C else 34
    return 48 if kind == DIGIT else character


cdef inline u32 plain(u32 c) noexcept nogil:
    """The keyboard's apostrophe, hyphen or space for a typographer's."""
    if c < 0xA0:
        return c
    if c in (0xB4, 0x2BC, 0x2018, 0x2019, 0x201B):
        return 39
    if c in (0x2010, 0x2011):
        return 45
    return 32 if c in (0xA0, 0x2007, 0x2009, 0x202F) else c


cdef inline bint is_invisible(u32 c) noexcept nogil:
    """A soft hyphen, a mark of no width or of direction, or a byte-order mark; but no joiner."""
    return (
        c in (0xAD, 0x34F, 0x61C, 0x200B, 0x200E, 0x200F, 0xFEFF)
        or 0x202A <= c <= 0x202E or 0x2060 <= c <= 0x206F
    )


cdef inline bint is_restyled(u32 c) noexcept nogil:
    """A ligature, or a letter or digit in a wide, mathematical or presentation form."""
    return (0xFB00 <= c <= 0xFF5A or 0x1D400 <= c <= 0x1D7FF) and (is_alpha(c) or is_decimal(c))


cdef inline bint is_picture(u32 c) noexcept nogil:
    """The blocks of emoji, without their brackets, quotes and digits."""
    return (
        0x1F000 <= c <= 0x1FAFF and not 0x1F100 <= c <= 0x1F10C
        or 0x2600 <= c <= 0x27BF and not (0x275B <= c <= 0x2760 or 0x2768 <= c <= 0x2793)
        or 0x2B00 <= c <= 0x2BFF or 0x23E9 <= c <= 0x23FA or c in (0x231A, 0x231B, 0x2328)
    )
