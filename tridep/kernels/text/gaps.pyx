"""The gaps between characters, where the tokenizer decides whether a token ends.

Text comes squeezed: its visible characters, each marked if a space follows it, and `BREAK`
after each passage. Gap i follows character i.
"""

import numpy as np

from cpython.unicode cimport PyUnicode_DATA, PyUnicode_KIND
from libc.string cimport memset

from tridep.kernels.characters cimport (
    DIGIT, IDEOGRAPH, LOWERCASE, OTHER, category, fold, is_space, plain, read_character,
)
from tridep.kernels.cpu cimport TD_HASH_START, td_hash_step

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
    SOFT_HYPHEN = 0xAD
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


cdef Py_ssize_t squeeze(str passage, u32* text, i32* positions) except -1:
    """Write the marked characters and a break, each with its position. Returns their number."""
    cdef Py_ssize_t i, size = len(passage), count = 0
    cdef const void* data = PyUnicode_DATA(passage)
    cdef int kind = PyUnicode_KIND(passage)
    cdef u32 character
    for i in range(size):
        character = read_character(kind, data, i)
        if character == SOFT_HYPHEN:
            continue
        if not is_space(character):
            text[count], positions[count] = plain(character), <i32>i
            count += 1
        elif count:
            text[count - 1] |= SPACE_FOLLOWS
    text[count], positions[count] = PASSAGE_BREAK, <i32>size
    return count + 1


cdef Sort sort_gap(const u32* text, Py_ssize_t gap) noexcept nogil:
    """The gap has a character on both sides."""
    cdef u32 before = text[gap], after = text[gap + 1], space = before & SPACE_FOLLOWS
    cdef u32 third = PASSAGE_BREAK if after & SPACE_FOLLOWS else text[gap + 2]
    cdef u32 previous = text[gap - 1] if gap and text[gap - 1] < SPACE_FOLLOWS else PASSAGE_BREAK
    cdef u32 kind = td_hash_step(td_hash_step(TD_HASH_START, symbol(before) | space), symbol(after))
    cdef u32 bigram = td_hash_step(td_hash_step(kind, folded(before)), folded(after))
    cdef u8 rule = RULE_ENDS if space else unicode_rule(previous, before, after, third)
    return Sort(kind, td_hash_step(bigram, folded(third)), rule)


def sort_gaps(list passages):
    """The squeezed text, and the two keys of each gap. They are zero beside a break."""
    cdef Py_ssize_t gap, size = 0, room = sum(map(len, passages)) + len(passages)
    result = np.zeros((3, room), np.uint32)
    cdef u32[:, ::1] rows = result
    cdef i32[::1] positions = np.empty(room, np.int32)
    cdef Sort sort
    for passage in passages:
        size += squeeze(passage, &rows[0, size], &positions[size])
    for gap in range(size - 1):
        if rows[0, gap] != PASSAGE_BREAK and rows[0, gap + 1] != PASSAGE_BREAK:
            sort = sort_gap(&rows[0, 0], gap)
            rows[1, gap], rows[2, gap] = sort.kind, sort.trigram
    return tuple(result[:, :size])


cdef inline u8 unicode_rule(u32 previous, u32 before, u32 after, u32 third) noexcept nogil:
    cdef u32 left = kind_of(before), right = kind_of(after)
    if left == OTHER and right == OTHER:
        return folded(before) != folded(after)
    if left == OTHER:
        return bridge(kind_of(previous), folded(before), right)
    if right == OTHER:
        return bridge(left, folded(after), kind_of(third))
    if left == DIGIT and right == DIGIT:
        return IN_NUMBER
    return left == IDEOGRAPH or right == IDEOGRAPH


cdef inline u8 bridge(u32 left, u32 mark, u32 right) noexcept nogil:
    if left == DIGIT and right == DIGIT and mark in (c".", c",", c":"):
        return IN_NUMBER
    if left == OTHER or right == OTHER or left == IDEOGRAPH or right == IDEOGRAPH:
        return RULE_ENDS
    return mark not in (c"'", c"-", c"_")


def hash_tokens(const u32[::1] text, const i32[::1] starts, const i32[::1] ends):
    """The dictionary's key for each span of `text`."""
    result = np.empty(starts.shape[0], np.uint32)
    cdef u32[::1] keys = result
    cdef Py_ssize_t token
    with nogil:
        for token in range(starts.shape[0]):
            keys[token] = token_key(&text[0], starts[token], ends[token])
    return result


cdef u32 token_key(const u32* text, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    cdef u32 key = TD_HASH_START
    cdef Py_ssize_t i
    for i in range(start, stop):
        key = td_hash_step(key, folded(text[i]))
    return key


def describe_gaps(const u32[::1] text, const i32[::1] gaps, KeyIndex dictionary, int longest):
    """The `GAP_ATOMS` of `gaps`."""
    result = np.empty((gaps.shape[0], GAP_COLUMNS), np.uint32)
    cdef u32[:, ::1] atoms = result
    cdef u32[::1] matches = np.zeros(text.shape[0], np.uint32)
    cdef Reading reading = Reading(&text[0], &matches[0], longest)
    cdef Py_ssize_t row
    with nogil:
        for row in range(gaps.shape[0]):
            describe_gap(reading, dictionary, gaps[row], &atoms[row, 0])
    return result


cdef void describe_gap(Reading reading, KeyIndex words, Py_ssize_t gap, u32* out) noexcept nogil:
    cdef const u32* text = reading.text
    cdef Py_ssize_t start
    cdef u32 lengths
    cdef int reach
    memset(out, 0, GAP_COLUMNS * sizeof(u32))
    describe_side(text, gap, -1, out)
    describe_side(text, gap + 1, 1, out)
    describe_mark(text, gap + (kind_of(text[gap]) != OTHER), out)
    out[REPEATS] = (
        (out[2] == out[3]) | (out[1] == out[3]) << 1 | (out[2] == out[4]) << 2
        | (out[1] == out[2]) << 3 | (out[3] == out[4]) << 4
    )
    for start in range(max(0, gap + 1 - reading.longest), gap + 2):
        if not reading.matches[start]:
            reading.matches[start] = match(text, start, words, reading.longest)
        reach, lengths = <int>(gap + 1 - start), reading.matches[start] >> 1
        if reach == 0:
            out[STARTING] = summary(lengths)
        else:
            out[ENDING] |= lengths & (1u << (reach - 1))
            out[CROSSING] |= lengths >> reach << reach
    out[ENDING], out[CROSSING] = summary(out[ENDING]), summary(out[CROSSING])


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
