from tridep.kernels.types cimport u32

# These only read constant tables, so they need no GIL.
cdef extern from "Python.h" nogil:
    u32 read_character "PyUnicode_READ"(int kind, const void* data, Py_ssize_t index)
    u32 to_lower "Py_UNICODE_TOLOWER"(u32 character)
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
