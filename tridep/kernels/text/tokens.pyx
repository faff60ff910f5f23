"""Cuts passages into tokens."""

cimport cython

import unicodedata

import numpy as np

from cpython.ref cimport PyObject
from libc.stdint cimport uint64_t
from libc.string cimport memset

from tridep.kernels.atoms cimport FORM
from tridep.kernels.characters cimport CASELESS, DIGIT, LOWERCASE, OTHER, category
from tridep.kernels.cpu cimport TD_HASH_START, td_hash_step
from tridep.kernels.forms cimport Forms, Text, text_of
from tridep.kernels.linear.classifier cimport ClassScorer
from tridep.kernels.text.gaps cimport (
    GAP_COLUMNS, IN_NUMBER, PASSAGE_BREAK, RULE_ENDS, SPACE_FOLLOWS, Reading, Sort, describe_gap,
    sort_gap, squeeze, token_key,
)
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.keys cimport Words, row_of
from tridep.kernels.scratch cimport Scratch
from tridep.kernels.stages cimport Stage
from tridep.kernels.text.traits cimport IS_TERM, MULTIWORD_MARGIN
from tridep.kernels.types cimport i16, i32, u8, u32

cdef enum:  # the gate's verdicts; the first two are the classifier's too
    JOIN, END, ASK

cdef enum:  # scratch buffers
    TEXT, POSITIONS, ENDS, MATCHES, MARGINS

cdef enum:
    QUESTIONS = 64  # gaps that are put to the classifier at once
    FIRST_MARK = 0x300
    RECALLED_BITS = 13
    CHARACTER = (1 << 21) - 1
    PROTECTED = -32768  # as the margin of a gap inside a whole token

cdef enum:
    UNSEEN, DETACHED, ATTACHED

cdef u8 attachment[PASSAGE_BREAK + 1]  # of each character to the one before, found when first seen


@cython.final
cdef class Cutter(Scratch):
    """One thread's view of a `Segmenter`. Call `load`, `decide` and `tokens`, in that order."""

    cdef KeyIndex kinds, exceptions, dictionary
    cdef const i32[::1] verdicts
    cdef ClassScorer scorer
    cdef int longest
    cdef bint has_spaced_words
    cdef list passages, breaks  # the place in `text` after each passage
    cdef u32* text
    cdef i32* positions  # of each character, in its passage
    cdef u8* ends  # whether a token ends with it
    cdef i16* margins  # for that, where the classifier was asked
    cdef const i16* bonuses  # of the next gaps to be asked about
    cdef Py_ssize_t size
    cdef uint64_t trigrams[1 << RECALLED_BITS]  # recent ones, by their hash
    cdef u8 recalled[1 << RECALLED_BITS]  # and how their gaps were settled
    cdef KeyIndex beginnings  # of a user's terms
    cdef const i32[::1] are_terms
    cdef bint is_unspaced

    def __init__(
        self, KeyIndex kinds, verdicts, KeyIndex exceptions, ClassScorer scorer,
        KeyIndex dictionary, int longest, bint has_spaced_words,
    ):
        self.kinds, self.verdicts, self.exceptions = kinds, verdicts, exceptions
        self.scorer = scorer
        self.dictionary, self.longest, self.has_spaced_words = dictionary, longest, has_spaced_words
        self.recalled[0] = END

    def seek(self, KeyIndex beginnings, are_terms, bint is_unspaced):
        """Keep a user's terms whole, as `Terms.beginnings` gives them."""
        self.beginnings, self.are_terms, self.is_unspaced = beginnings, are_terms, is_unspaced

    def load(self, list passages):
        cdef Py_ssize_t i, room = sum(map(len, passages)) + len(passages)
        cdef u32 character
        self.text = <u32*>self.reserve(TEXT, (room + 2) * sizeof(u32))
        self.positions = <i32*>self.reserve(POSITIONS, room * sizeof(i32))
        self.ends, self.size = <u8*>self.reserve(ENDS, room), 0
        self.passages, self.breaks = passages[:], []
        for passage in passages:
            self.size += squeeze(passage, self.text + self.size, self.positions + self.size)
            self.breaks.append(self.size - 1)
        self.text[self.size] = self.text[self.size + 1] = PASSAGE_BREAK
        for i in range(self.size):
            character = self.text[i] & (SPACE_FOLLOWS - 1)
            if FIRST_MARK <= character < PASSAGE_BREAK and attachment[character] == UNSEEN:
                attachment[character] = ATTACHED if is_attached(chr(character)) else DETACHED

    def decide(self, const i16[::1] bonuses=None):
        """`bonuses` are added to the margins of the `open_gaps`."""
        self.bonuses = NULL
        if bonuses is not None and len(bonuses):
            self.bonuses = &bonuses[0]
        with nogil:
            self.mark_ends()

    def open_gaps(self):
        """Those that the classifier was asked about, and their margins.

        A gap is the number of its passage, and the places there of its two characters.
        """
        cdef Py_ssize_t gap, passage = 0
        cdef list places = [], margins = []
        for gap in range(self.size):
            passage += self.text[gap] == PASSAGE_BREAK
            if self.settle(gap) == ASK:
                places.append((passage, self.positions[gap], self.positions[gap + 1]))
                margins.append(self.margins[gap])
        return np.array(places, np.int32).reshape(-1, 3), np.array(margins, np.int16)

    def cut_words(self):
        """The runs of letters that were cut between two small ones: (passage, start, end).

        One beside an apostrophe is left out, as `do|n't` is cut on purpose.
        """
        cdef const u32* text = self.text
        cdef Py_ssize_t gap, first, last = -1, passage = 0
        cdef list found = []
        for gap in range(self.size):
            passage += text[gap] == PASSAGE_BREAK
            if self.margins[gap] > 0 and gap > last and is_small(text[gap]):
                if not is_small(text[gap + 1] & (SPACE_FOLLOWS - 1)):
                    continue
                first = last = gap
                while first and is_cased(text[first - 1]):
                    first -= 1
                while is_cased(text[last]) and is_cased(text[last + 1] & (SPACE_FOLLOWS - 1)):
                    last += 1
                if not (first and text[first - 1] == c"'" or text[last + 1] == c"'"):
                    found.append((passage, self.positions[first], self.positions[last] + 1))
        return found

    def join(self, Py_ssize_t passage, i32 start, i32 end):
        """Undo the cuts inside this span of a passage."""
        cdef Py_ssize_t first = self.breaks[passage - 1] + 1 if passage else 0
        cdef Py_ssize_t stop = self.breaks[passage]
        self.keep_whole(self.find(start, first, stop), self.find(end, first, stop))

    def tokens(self, find_wholes, Py_ssize_t most):
        """The tokens' forms, their rows, the offsets of the passages, and how many were too long.

        A row is (start, end, whether a space follows). `find_wholes(chunk)` lists the spans that
        are one token each, in text without a space. No token has over `most` characters.
        """
        cdef Py_ssize_t first = 0, stop, overlong = 0, row = 0
        cdef list offsets = [0]
        cdef Forms forms = Forms.__new__(Forms)
        for passage, stop in zip(self.passages, self.breaks):
            self.protect(passage, first, stop, find_wholes)
            overlong += self.bound_lengths(first, stop, most)
            first = stop + 1
        rows = np.empty((self.count_tokens(), 3), np.int32)
        cdef i32[:, ::1] spans = rows
        forms.owners, first = self.passages[:], 0
        forms.make_room(spans.shape[0])
        for passage, stop in zip(self.passages, self.breaks):
            row = self.list_tokens(passage, first, stop, forms, spans, row)
            offsets.append(row)
            first = stop + 1
        if not all(map(str.isascii, self.passages)):
            forms.fold_views(True)
        return forms, rows, np.array(offsets, np.int32), overlong

    cdef int protect(self, str passage, Py_ssize_t first, Py_ssize_t stop, find_wholes) except -1:
        """Only the chunks that `may_be_protected` are searched."""
        cdef Py_ssize_t last, opening = first
        cdef i32 offset
        cdef bint is_searched = False
        for last in range(first, stop):
            is_searched |= may_be_protected(self.text, first, last)
            if self.text[last] & SPACE_FOLLOWS or last + 1 == stop:
                if is_searched:
                    offset = self.positions[first]
                    for start, end in find_wholes(passage[offset:self.positions[last] + 1]):
                        self.keep_whole(
                            self.find(offset + start, first, last + 1),
                            self.find(offset + end, first, last + 1),
                        )
                first, is_searched = last + 1, False
        if self.beginnings is not None:
            self.keep_terms(opening, stop)
        return 0

    cdef void keep_terms(self, Py_ssize_t first, Py_ssize_t stop) noexcept:
        """The longest at each place, unless it would cut a word, a number or an address."""
        cdef Py_ssize_t last, end
        cdef u32 key
        cdef i32 place
        while first < stop:
            key, end = TD_HASH_START, first
            for last in range(first, stop if first == 0 or self.may_end(first - 1) else first):
                key = td_hash_step(key, self.text[last] & (SPACE_FOLLOWS - 1))
                place = self.beginnings.position(key)
                if place < 0:
                    break
                if self.are_terms[place] and self.may_end(last):
                    end = last + 1
                if self.text[last] & SPACE_FOLLOWS:
                    key = td_hash_step(key, c" ")
            if first < end:
                self.keep_whole(first, end)
                self.ends[end - 1] = self.ends[first - 1 if first else end - 1] = True
            first = max(first + 1, end)

    cdef bint may_end(self, Py_ssize_t gap) noexcept:
        cdef u32 before = self.text[gap], after = self.text[gap + 1] & (SPACE_FOLLOWS - 1)
        if before >= PASSAGE_BREAK or after == PASSAGE_BREAK:  # or a space follows
            return True
        if self.margins[gap] == PROTECTED or attachment[after] == ATTACHED:
            return False
        if is_in_word(before, self.is_unspaced) and is_in_word(after, self.is_unspaced):
            return False
        return sort_gap(self.text, gap).rule != IN_NUMBER

    cdef int mark_ends(self) except -1 nogil:
        cdef u32* matches = <u32*>self.reserve(MATCHES, self.size * sizeof(u32))
        cdef Reading reading = Reading(self.text, matches, self.longest)
        cdef Py_ssize_t questions[QUESTIONS]
        cdef Py_ssize_t gap
        cdef int count = 0, verdict
        self.margins = <i16*>self.reserve(MARGINS, self.size * sizeof(i16))
        memset(matches, 0, self.size * sizeof(u32))
        memset(self.margins, 0, self.size * sizeof(i16))
        for gap in range(self.size):
            verdict = self.recall(gap)
            self.ends[gap], questions[count] = verdict == END, gap
            count += verdict == ASK
            if count == QUESTIONS or (count and gap == self.size - 1):
                self.ask(reading, questions, count)
                count = 0
        for gap in range(self.size):
            if self.text[gap] & (SPACE_FOLLOWS - 1) in (c"-", c"`"):
                self.balance(gap)
        return 0

    cdef void balance(self, Py_ssize_t at) noexcept nogil:
        """A hyphen or backtick joins the words on both its sides, or neither.

        It may cling to one word only if the treebank has such a token, as French has `-il`.
        """
        cdef const u32* text = self.text
        cdef bint has_left = at > 0 and is_letter(text[at - 1]) and text[at - 1] < SPACE_FOLLOWS
        cdef bint has_right = text[at] < SPACE_FOLLOWS and is_letter(text[at + 1])
        cdef bint joins_left = has_left and not self.ends[at - 1]
        cdef bint is_inside = has_left and has_right
        if joins_left == (has_right and not self.ends[at]):
            return
        if not is_inside and text[at] & (SPACE_FOLLOWS - 1) == c"-":  # `pre- and post-war`
            return
        cdef Py_ssize_t first = at, last = at
        while joins_left and first > max(0, at - self.longest) and not self.ends[first - 1]:
            first -= 1
        while not self.ends[last] and last < at + self.longest:
            last += 1
        if self.dictionary.position(token_key(text, first, last + 1)) < 0:
            self.ends[at] = not is_inside or self.margins[at - 1] + self.margins[at] >= 0
            if at:
                self.ends[at - 1] = self.ends[at]

    cdef inline int recall(self, Py_ssize_t gap) noexcept nogil:
        """`settle`, which depends on three characters unless the first is punctuation.

        The trigram 0 stands for any space that must end a token.
        """
        cdef uint64_t before = self.text[gap], after = self.text[gap + 1]
        cdef uint64_t third = self.text[gap + 2] & CHARACTER
        cdef uint64_t is_spaced = before >= SPACE_FOLLOWS
        third ^= (third ^ PASSAGE_BREAK) & -<uint64_t>(after >= SPACE_FOLLOWS)
        cdef uint64_t trigram = ~(
            is_spaced << 63 | (before & CHARACTER) << 42 | (after & CHARACTER) << 21 | third
        ) & (is_spaced & (not self.has_spaced_words)) - 1
        cdef size_t slot = trigram * 0x9E3779B97F4A7C15ULL >> 64 - RECALLED_BITS
        if self.trigrams[slot] == trigram:
            return self.recalled[slot]
        cdef int verdict = self.settle(gap)
        if is_spaced or is_letter(before):
            self.trigrams[slot], self.recalled[slot] = trigram, verdict
        return verdict

    cdef inline int settle(self, Py_ssize_t gap) noexcept nogil:
        """Numbers and accented letters stay whole, whatever the model has learned."""
        if self.text[gap] == PASSAGE_BREAK or self.text[gap + 1] == PASSAGE_BREAK:
            return END
        if self.text[gap] & SPACE_FOLLOWS:
            if not self.has_spaced_words:
                return END
        elif attachment[self.text[gap + 1] & (SPACE_FOLLOWS - 1)] == ATTACHED:
            return JOIN
        cdef Sort sort = sort_gap(self.text, gap)
        if sort.rule == IN_NUMBER:
            return JOIN
        if self.exceptions.position(sort.trigram) >= 0:
            return ASK
        cdef i32 known = self.kinds.position(sort.kind)
        if known >= 0 and self.verdicts[known] >= 0:
            return self.verdicts[known]
        return END if sort.rule == RULE_ENDS else JOIN

    cdef int ask(self, Reading reading, const Py_ssize_t* gaps, int count) except -1 nogil:
        cdef u32 atoms[QUESTIONS * GAP_COLUMNS]
        cdef int i
        for i in range(count):
            describe_gap(reading, self.dictionary, gaps[i], atoms + i * GAP_COLUMNS)
        cdef const i16* scores = self.scorer.score(Words(&atoms[0], count, GAP_COLUMNS), NULL, 0)
        for i in range(count):
            self.margins[gaps[i]] = scores[END] - scores[JOIN]
            if self.bonuses:
                self.margins[gaps[i]] += self.bonuses[0]
                self.bonuses += 1
            self.ends[gaps[i]] = self.margins[gaps[i]] >= 0
            scores += self.scorer.width
        return 0

    cdef Py_ssize_t find(self, i32 position, Py_ssize_t low, Py_ssize_t high) noexcept:
        """The first character from `low` to `high` that stands at or after `position`."""
        cdef Py_ssize_t middle
        while low < high:
            middle = (low + high) // 2
            if self.positions[middle] < position:
                low = middle + 1
            else:
                high = middle
        return low

    cdef void keep_whole(self, Py_ssize_t first, Py_ssize_t stop) noexcept:
        """It is cut from its neighbours, but a hyphen or apostrophe is left to the model."""
        cdef const u32* text = self.text
        cdef Py_ssize_t gap
        if first < stop:
            for gap in range(first, stop - 1):
                self.ends[gap], self.margins[gap] = False, PROTECTED
            if stop + 1 >= self.size or not is_link(text + stop - 1):
                self.ends[stop - 1] = True
            if first == 1 or first and not is_link(text + first - 2):
                self.ends[first - 1] = True

    cdef int bound_lengths(self, Py_ssize_t first, Py_ssize_t stop, Py_ssize_t most) noexcept:
        """Returns the number of cuts."""
        cdef Py_ssize_t i, length = 0
        cdef int cuts = 0
        if stop - first > most:
            for i in range(first, stop):
                length = 0 if self.ends[i] else length + 1
                if length == most:
                    self.ends[i], length = True, 0
                    cuts += 1
        return cuts

    cdef Py_ssize_t count_tokens(self) noexcept:
        cdef Py_ssize_t i, count = 0
        for i in range(self.size):
            count += self.ends[i] & (self.text[i] != PASSAGE_BREAK)
        return count

    cdef Py_ssize_t list_tokens(
        self, str passage, Py_ssize_t first, Py_ssize_t stop, Forms forms, i32[:, ::1] spans,
        Py_ssize_t row,
    ) except -1:
        """Add the tokens of one passage from this `row` on, and return the next row."""
        cdef Py_ssize_t last
        cdef Text text = text_of(<PyObject*>passage), form
        cdef i32 start, end
        cdef bint has_space = False
        for last in range(first, stop):
            if not self.ends[last]:
                has_space |= self.text[last] >= SPACE_FOLLOWS
                continue
            start, end = self.positions[first], self.positions[last] + 1
            spans[row, 0], spans[row, 1] = start, end
            spans[row, 2] = self.text[last] >= SPACE_FOLLOWS or last + 1 == stop
            form = Text(<const char*>text.data + start * text.kind, NULL, end - start, text.kind)
            if has_space:
                forms.owners.append(spaced := " ".join(passage[start:end].split()))
                form = text_of(<PyObject*>spaced)
            forms.given[row] = forms.folded[row] = form
            first, has_space, row = last + 1, False, row + 1
        return row


@cython.final
cdef class KeepingWhole(Stage):
    """Rules out that a token is several words, if its atom `form` is among the `terms`."""

    cdef KeyIndex terms

    def __init__(self, KeyIndex terms not None):
        self.terms = terms

    cdef int apply(self, Words tokens) except -1 nogil:
        cdef int token
        for token in range(1, tokens.count + 1):
            if self.terms.position(row_of(tokens, token)[FORM]) >= 0:
                row_of(tokens, token)[MULTIWORD_MARGIN] = <u32>IS_TERM
        return 0


cdef inline bint is_in_word(u32 character, bint is_unspaced) noexcept nogil:
    """Whether it is a letter or digit of a script that has spaces between its words."""
    cdef u32 kind = category(character)
    return kind <= DIGIT or kind == CASELESS and not is_unspaced


cdef inline bint is_small(u32 marked) noexcept nogil:
    """A letter in lower case, with no space after it."""
    return marked < PASSAGE_BREAK and category(marked) == LOWERCASE


cdef inline bint is_cased(u32 marked) noexcept nogil:
    return marked < PASSAGE_BREAK and category(marked) <= LOWERCASE


cdef inline bint is_link(const u32* three) noexcept nogil:
    """Whether they are a letter, a hyphen or apostrophe, and a letter."""
    cdef bint is_inside = three[0] < SPACE_FOLLOWS and is_letter(three[0]) and is_letter(three[2])
    return is_inside and three[1] in (c"-", c"'")


cdef inline bint is_letter(u32 marked) noexcept nogil:
    """Or a digit."""
    return marked != PASSAGE_BREAK and category(marked & (SPACE_FOLLOWS - 1)) != OTHER


cdef inline bint may_be_protected(const u32* text, Py_ssize_t first, Py_ssize_t at) noexcept nogil:
    """A picture or bullet, or a sign of a date, an address, a name, a note or a garbled letter."""
    cdef u32 c = text[at] & (SPACE_FOLLOWS - 1)
    if c >= 0x2020:
        return c <= 0x2BFF or c == 0xFE0F or 0x1F000 <= c <= 0x1FAFF
    if c > c"_" or c"A" <= c <= c"Z":
        return 0xC3 <= c <= 0xC5
    if c in (c"#", c"+", c"@", c"\\", c"_"):
        return True
    if c"0" <= c <= c"9":
        return at > first and (text[at - 1] | 32) - c"a" < 26
    if text[at] & SPACE_FOLLOWS or text[at + 1] == PASSAGE_BREAK or at == first:
        return False
    if c == c"-":
        return at - first >= 4 and category(text[at - 1]) == DIGIT
    if c == c"/":
        return category(text[first]) == OTHER
    return c == c"[" or c in (c".", c":", c"!", c"?", c'"') and is_letter(text[at + 1])


cdef bint is_attached(str character) except -1:
    return unicodedata.category(character)[0] == "M" or character in "\u200c\u200d\u200e\u200f"
