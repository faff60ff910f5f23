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


cdef inline u32 category(u32 character) noexcept nogil:
    if character < 128:
        if character - 97 < 26:
            return LOWERCASE
        if character - 65 < 26:
            return UPPERCASE
        return DIGIT if character - 48 < 10 else OTHER
    if is_lower(character):
        return LOWERCASE
    if is_upper(character):
        return UPPERCASE
    if is_numeric(character):
        return DIGIT if is_decimal(character) else NUMERAL
    if not is_alpha(character):
        return OTHER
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
