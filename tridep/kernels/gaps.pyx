"""The gaps between characters, where the tokenizer decides whether a token ends.

Text comes squeezed: its visible characters, each marked if a space follows it, and `BREAK`
after each passage. Gap i follows character i.
"""

import numpy as np

from tridep.kernels.characters cimport (
    DIGIT, IDEOGRAPH, LOWERCASE, OTHER, category, fold, is_space,
)
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.types cimport i32, u8, u32
from tridep.kernels.vector cimport TD_HASH_START, td_hash_step

BREAK, SPACED = PASSAGE_BREAK, SPACE_FOLLOWS
GAP_ATOMS = (
    "l3", "l2", "l1", "r1", "r2", "r3",  # the characters to the left and right
    "kl3", "kl2", "kl1", "kr1", "kr2", "kr3",  # their kinds
    "left", "right", "left_run", "right_run",  # the text up to a space, and up to punctuation
    "ending", "starting", "crossing",  # the lengths of the dictionary's words here
    "repeats",
    "left_mix", "right_mix",  # which kinds of character the text up to a space has
    "mark", "before_mark", "after_mark",  # the same on both sides of the hyphen in `x-ray`
)

cdef enum:
    PASSAGE_BREAK = 0x110000
    SPACE_FOLLOWS = 1 << 24
    WINDOW = 3
    RUN = 16  # characters, at most

cdef enum:
    KINDS = 2 * WINDOW
    LEFT = 4 * WINDOW
    RIGHT, LEFT_RUN, RIGHT_RUN, ENDING, STARTING, CROSSING, REPEATS, LEFT_MIX, RIGHT_MIX
    MARK, BEFORE_MARK, AFTER_MARK


cdef inline u32 kind_of(u32 marked) noexcept nogil:
    return OTHER if marked == PASSAGE_BREAK else category(marked & (SPACE_FOLLOWS - 1))


cdef inline u32 folded(u32 marked) noexcept nogil:
    return fold(marked & (SPACE_FOLLOWS - 1), kind_of(marked))


cdef inline u32 symbol(u32 marked) noexcept nogil:
    """Punctuation stands for itself, and anything else for its kind."""
    cdef u32 kind = kind_of(marked)
    return (folded(marked) << 4 & (SPACE_FOLLOWS - 1) if kind == OTHER else 0) | kind


def squeeze(const u32[::1] codes):
    """The marked characters of `codes`, and the position of each."""
    result = np.empty(codes.shape[0], np.uint32), np.empty(codes.shape[0], np.int32)
    cdef u32[::1] text = result[0]
    cdef i32[::1] positions = result[1]
    cdef Py_ssize_t i, count = 0
    with nogil:
        for i in range(codes.shape[0]):
            if codes[i] == PASSAGE_BREAK or not is_space(codes[i]):
                text[count], positions[count] = codes[i], <i32>i
                count += 1
            elif count and text[count - 1] != PASSAGE_BREAK:
                text[count - 1] |= SPACE_FOLLOWS
    return result[0][:count], result[1][:count]


def sort_gaps(const u32[::1] text):
    """For each gap: a key for its kind, one for its three nearest characters, and what Unicode
    rules would say: 1 if a token ends there, 0 if not, 2 if it lies inside a number.
    """
    cdef Py_ssize_t i, size = text.shape[0]
    result = np.zeros(size, np.uint32), np.zeros(size, np.uint32), np.ones(size, np.uint8)
    cdef u32[::1] kinds = result[0], trigrams = result[1]
    cdef u8[::1] rules = result[2]
    cdef u32 before, after, space, third, previous = PASSAGE_BREAK
    with nogil:
        for i in range(size - 1):
            before, after, space = text[i], text[i + 1], text[i] & SPACE_FOLLOWS
            third = text[i + 2] if i + 2 < size else PASSAGE_BREAK
            if after & SPACE_FOLLOWS or after == PASSAGE_BREAK:
                third = PASSAGE_BREAK
            kinds[i] = td_hash_step(TD_HASH_START, symbol(before) | space)
            kinds[i] = td_hash_step(kinds[i], symbol(after))
            trigrams[i] = td_hash_step(kinds[i], folded(before))
            trigrams[i] = td_hash_step(td_hash_step(trigrams[i], folded(after)), folded(third))
            if not space:
                rules[i] = unicode_rule(previous, before, after, third)
            previous = PASSAGE_BREAK if space else before
    return result


cdef inline u8 unicode_rule(u32 previous, u32 before, u32 after, u32 third) noexcept nogil:
    cdef u32 left = kind_of(before), right = kind_of(after)
    if left == OTHER and right == OTHER:
        return folded(before) != folded(after)
    if left == OTHER:
        return bridge(kind_of(previous), folded(before), right)
    if right == OTHER:
        return bridge(left, folded(after), kind_of(third))
    return 2 if left == DIGIT and right == DIGIT else left == IDEOGRAPH or right == IDEOGRAPH


cdef inline u8 bridge(u32 left, u32 mark, u32 right) noexcept nogil:
    if left == DIGIT and right == DIGIT and mark in (c".", c",", c":"):
        return 2
    if left == OTHER or right == OTHER or left == IDEOGRAPH or right == IDEOGRAPH:
        return 1
    return mark not in (c"'", c"-", c"_")


def hash_tokens(const u32[::1] text, const i32[::1] starts, const i32[::1] ends):
    """The dictionary's key for each span of `text`."""
    result = np.full(starts.shape[0], TD_HASH_START, np.uint32)
    cdef u32[::1] keys = result
    cdef Py_ssize_t token, i
    with nogil:
        for token in range(starts.shape[0]):
            for i in range(starts[token], ends[token]):
                keys[token] = td_hash_step(keys[token], folded(text[i]))
    return result


def describe_gaps(const u32[::1] text, const i32[::1] gaps, KeyIndex dictionary, int longest):
    """The `GAP_ATOMS` of `gaps`. `text` ends with a break, and `longest` is below 31."""
    result = np.zeros((gaps.shape[0], len(GAP_ATOMS)), np.uint32)
    cdef u32[:, ::1] atoms = result
    cdef u32[::1] matches = np.zeros(text.shape[0], np.uint32)
    cdef Py_ssize_t row, gap, start
    cdef u32* out
    cdef u32 lengths
    cdef int reach
    with nogil:
        for row in range(gaps.shape[0]):
            gap, out = gaps[row], &atoms[row, 0]
            describe_side(&text[0], gap, -1, out)
            describe_side(&text[0], gap + 1, 1, out)
            describe_mark(&text[0], gap + (kind_of(text[gap]) != OTHER), out)
            out[REPEATS] = (
                (out[2] == out[3]) | (out[1] == out[3]) << 1 | (out[2] == out[4]) << 2
                | (out[1] == out[2]) << 3 | (out[3] == out[4]) << 4
            )
            for start in range(max(0, gap + 1 - longest), gap + 2):
                if not matches[start]:
                    matches[start] = match(&text[0], start, dictionary, longest)
                reach, lengths = <int>(gap + 1 - start), matches[start] >> 1
                if reach == 0:
                    out[STARTING] = summary(lengths)
                else:
                    out[ENDING] |= lengths & (1u << (reach - 1))
                    out[CROSSING] |= lengths >> reach << reach
            out[ENDING], out[CROSSING] = summary(out[ENDING]), summary(out[CROSSING])
    return result


cdef inline u32 summary(u32 lengths) noexcept nogil:
    """The longest of a set of lengths, and whether there are shorter ones above 1."""
    cdef u32 longest = 0
    while lengths >> longest:
        longest += 1
    return 2 * longest + ((lengths >> 1) & ((lengths >> 1) - 1) != 0)


cdef u32 match(const u32* text, Py_ssize_t start, KeyIndex dictionary, int longest) noexcept nogil:
    """Bit k is set if the k characters from `start` are a word. Bit 0 is always set."""
    cdef u32 key = TD_HASH_START, found = 1
    cdef int length
    if start and is_inside_word(text, start - 1):
        return found
    for length in range(1, longest + 1):
        if text[start + length - 1] == PASSAGE_BREAK:
            break
        key = td_hash_step(key, folded(text[start + length - 1]))
        if not is_inside_word(text, start + length - 1) and dictionary.position(key) >= 0:
            found |= 1u << length
    return found


cdef inline bint is_inside_word(const u32* text, Py_ssize_t gap) noexcept nogil:
    return (
        not text[gap] & SPACE_FOLLOWS and kind_of(text[gap + 1]) == LOWERCASE
        and kind_of(text[gap]) <= LOWERCASE
    )


cdef void describe_side(const u32* text, Py_ssize_t at, int step, u32* out) noexcept nogil:
    cdef u32 chunk = TD_HASH_START, run = TD_HASH_START, mix = 0, marked
    cdef bint in_chunk = True, in_run = True
    cdef int distance, slot
    for distance in range(RUN):
        marked = text[at] if at >= 0 else PASSAGE_BREAK
        if step < 0 and distance and marked & SPACE_FOLLOWS:
            in_chunk = False
        if distance < WINDOW:
            slot = WINDOW + distance if step > 0 else WINDOW - 1 - distance
            out[slot] = folded(marked) | marked & SPACE_FOLLOWS
            out[KINDS + slot] = symbol(marked) | marked & SPACE_FOLLOWS
        elif not in_chunk:
            break
        in_chunk &= marked != PASSAGE_BREAK
        in_run &= in_chunk and (distance == 0 or kind_of(marked) != OTHER)
        if in_chunk:
            chunk = td_hash_step(chunk, folded(marked))
            mix |= 1u << (kind_of(marked) if kind_of(marked) != OTHER else 10 + folded(marked) % 22)
        if in_run:
            run = td_hash_step(run, folded(marked))
        if step > 0 and marked & SPACE_FOLLOWS:
            in_chunk = False
        if marked != PASSAGE_BREAK:
            at += step
    out[LEFT + (step > 0)], out[LEFT_RUN + (step > 0)] = chunk, run
    out[LEFT_MIX + (step > 0)] = mix


cdef void describe_mark(const u32* text, Py_ssize_t at, u32* out) noexcept nogil:
    """If punctuation between two words stands `at` this place: it, and those words."""
    cdef Py_ssize_t i
    if at == 0 or text[at] == PASSAGE_BREAK or kind_of(text[at]) != OTHER:
        return
    if (text[at - 1] | text[at]) & SPACE_FOLLOWS:
        return
    if kind_of(text[at - 1]) == OTHER or kind_of(text[at + 1]) == OTHER:
        return
    out[MARK] = folded(text[at])
    for i in range(at - 1, max(-1, at - RUN), -1):
        if kind_of(text[i]) == OTHER or text[i] & SPACE_FOLLOWS:
            break
        out[BEFORE_MARK] = td_hash_step(out[BEFORE_MARK], folded(text[i]))
    for i in range(at + 1, at + RUN):
        if kind_of(text[i]) == OTHER or text[i - 1] & SPACE_FOLLOWS:
            break
        out[AFTER_MARK] = td_hash_step(out[AFTER_MARK], folded(text[i]))
