"""From margins to the ends of sentences, by the rules that hold whatever the model has learned."""

cimport cython

from tridep.kernels.atoms cimport (
    CASING, EMOJI, END_MARGIN, FORM, LENGTH, LOWER, PUNCT, S1, SPACED, USUAL,
)
from tridep.kernels.characters cimport is_alpha, is_decimal, is_lower, is_upper
from tridep.kernels.cpu cimport TD_HASH_START, td_hash_step
from tridep.kernels.forms cimport Forms, character_at
from tridep.kernels.hashing cimport KeyIndex
from tridep.kernels.text.traits cimport (
    FREQUENCY, IS_FINITE, IS_GLUED, MOSTLY_OPENS, OFTEN_OPENS, OPENS,
)
from tridep.kernels.types cimport i32, u32

from tridep.kernels.hashing import hash_text

cdef enum:  # kinds of abbreviation
    ORDINARY_WORD
    NUMBERING  # a word, but for when a number follows its period: `No. 5`
    TRAILING  # it may end a sentence: `etc.`
    LEADING  # it leads to something: `Prof.`

cdef enum:  # casings, inside a sentence
    SELDOM_CAPITAL = 1
    OFTEN_CAPITAL, MOSTLY_CAPITAL

cdef enum:
    ALWAYS = 30000
    NEVER = -30000
    LONGEST_NOTE = 5  # tokens between the brackets of a footnote mark
    COMMON = 3  # as a frequency
    LONGEST_NAME = 5  # tokens
    LONGEST_RUN = 8  # marks that are looked through for a word

ABBREVIATIONS = {"numbering": NUMBERING, "trailing": TRAILING, "leading": LEADING}

cdef str FULL_STOPS = ".!?…。！？؟۔।॥።"
cdef str CLOSING = "\"'”’»›)]」』）》〉】〕"
cdef str WIDE_CLOSING = "」』）》〉】〕"
cdef str OPENING = "\"'“‘„«‹([「『（《〈【〔¿¡"
cdef str RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹†‡"
cdef str ROMAN = "IVXL"
cdef str VOWELS = "aeiouy"
cdef u32 PERIOD = td_hash_step(TD_HASH_START, 46)


cpdef int script_of(Py_UCS4 letter) noexcept:
    """A number that the letters of one script share. Those of East Asia count as one."""
    cdef u32 code = letter
    if code < 0x370 or 0x1E00 <= code < 0x1F00:
        return 0
    if 0x2E80 <= code < 0xD800 or code >= 0xF900:
        return 1
    return 2 if code < 0x400 or 0x1F00 <= code < 0x2000 else code >> (8 if code < 0x700 else 7)


@cython.final
cdef class Rules:
    """Overrules the margins of one batch of tokens.

    `script` is the language's, or -1 for that of each passage's first word. If the language
    `glues` the period to an abbreviation, `mend` marks where that remains to be done. If it
    `is_cased`, its sentences mostly begin with a capital. `speech_verbs` has the atom `lower` of
    such words as `said`.
    """

    cdef Forms forms
    cdef u32[:, ::1] atoms
    cdef KeyIndex abbreviations, speech_verbs
    cdef const i32[::1] kinds
    cdef int script, native
    cdef bint glues, is_cased
    cdef int is_careless  # the passage, about capitals; -1 until it is asked
    cdef Py_ssize_t start, stop

    def __init__(
        self, Forms forms, atoms, KeyIndex abbreviations, kinds, KeyIndex speech_verbs, int script,
        bint glues, bint is_cased,
    ):
        self.forms, self.atoms, self.abbreviations, self.kinds = forms, atoms, abbreviations, kinds
        self.speech_verbs = speech_verbs
        self.script, self.glues, self.is_cased = script, glues, is_cased

    def mend(self, Py_ssize_t start, Py_ssize_t stop):
        """The passage with the rows from `start` to `stop`."""
        cdef Py_ssize_t row = start, word
        self.start, self.stop, self.native, self.is_careless = start, stop, self.script, -1
        if self.native < 0:
            word = self.word_from(start, 1)
            self.native = script_of(self.initial(word)) if word >= 0 else 0
        while row < stop - 1:
            if self.atoms[row, S1] == PERIOD and self.settles_abbreviation(row):
                pass
            elif self.atoms[row, PUNCT] and is_all(self.forms[row], FULL_STOPS):
                row = self.end_after_marks(row)
            elif self.ends(row) and self.atoms[row + 1, EMOJI]:  # it closes the sentence
                self.atoms[row, END_MARGIN] = NEVER
            elif self.ends(row) and (self.leads_in(row) or self.is_beside_foreign(row, False)):
                self.atoms[row, END_MARGIN] = NEVER
            row += 1

    def start_item(self, Py_ssize_t first, Py_ssize_t stop):
        """These rows of the passage last mended are the bullet or number of an item."""
        cdef Py_ssize_t row
        if first > self.start:
            self.atoms[first - 1, END_MARGIN], self.atoms[first - 1, IS_GLUED] = ALWAYS, False
        for row in range(first, stop):
            self.atoms[row, END_MARGIN] = NEVER

    cdef bint settles_abbreviation(self, Py_ssize_t row) except -1:
        """If the token's period is that of an abbreviation, decide by what follows."""
        cdef Py_ssize_t word = row, following = row + 1
        if self.atoms[row, PUNCT]:
            word -= 1
            if self.atoms[row, LENGTH] > 1 or word < self.start or self.atoms[word, SPACED]:
                return False
        cdef str form = (<str>self.forms[word]).removesuffix(".")
        if not form or not is_alpha(<Py_UCS4>form[len(form) - 1]):
            return False
        if not self.atoms[row, SPACED] and self.initial(following) not in ",;:":
            return False
        while following + 1 < self.stop and self.is_opening(following):
            following += 1
        cdef Py_UCS4 initial = self.initial(following)
        cdef int kind = self.kind_of(form, word, word == row, following)
        if kind == ORDINARY_WORD or kind == NUMBERING and not self.is_number(following):
            return False
        if initial == "[" or following > row + 1 and self.after_note(row + 1) > row + 1:
            return False
        cdef bint ends = False
        if is_upper(initial) and self.is_number(following):
            pass
        elif is_upper(initial) and kind == TRAILING and not self.is_initial(following):
            if self.script < 0:  # the model does not know which words open sentences
                ends = self.ends(row)
            else:
                ends = <i32>self.atoms[following, OPENS] >= MOSTLY_OPENS - self.ends(row)
                ends |= len(form) == 1 and form.isupper() and self.is_label(word, following)
        elif kind == TRAILING and not (is_lower(initial) or is_upper(initial)):
            ends = self.ends(row) and not is_decimal(initial) and initial not in ",;:"
        self.atoms[row, END_MARGIN] = ALWAYS if ends else NEVER
        if word < row:
            self.atoms[word, END_MARGIN] = NEVER
            self.atoms[word, IS_GLUED] = self.glues and not ends
        return True

    cdef int kind_of(
        self, str form, Py_ssize_t row, bint has_period, Py_ssize_t following
    ) except -1:
        """By the table, or else by the word's look and by what follows it."""
        cdef i32 place = self.abbreviations.position(hash_text(form))
        cdef bint is_capitalised = is_upper(<Py_UCS4>form[0])
        if place < 0 and is_capitalised:
            place = self.abbreviations.position(hash_text(form.lower()))
        if place >= 0 and (self.kinds[place] != NUMBERING or self.is_number(following)):
            return self.kinds[place]
        if len(form) == 1 and is_capitalised and (form != "I" or has_period):
            return TRAILING
        if "." in form and len(form) <= 3 * form.count(".") + 2:  # `e.g`, `Ph.D`
            return TRAILING
        if len(form) > 7 or not form.isalpha():
            return ORDINARY_WORD
        return TRAILING if self.seems_abbreviated(form, row, has_period, following) else 0

    cdef bint seems_abbreviated(
        self, str form, Py_ssize_t row, bint has_period, Py_ssize_t following
    ) except -1:
        """The shorter and rarer the word, the less it takes."""
        cdef Py_UCS4 initial = self.initial(following)
        cdef int frequency = self.atoms[row, FREQUENCY]
        cdef bint is_new = has_period or <i32>self.atoms[row, USUAL] < 0 and not frequency
        cdef bint is_short = len(form) <= 4 and frequency < COMMON and self.script >= 0
        cdef bint is_title = form.istitle()
        if initial in ",;:":
            return is_new
        if is_decimal(initial):
            return is_new and len(form) <= 5 or is_short and (is_title or frequency <= 1)
        if self.is_number(following):
            return is_title and (is_short or is_new and len(form) <= 5)
        if is_lower(initial):
            is_short &= frequency <= 1 or self.atoms[following, OPENS] < MOSTLY_OPENS
            is_like = has_period or (is_new or is_short) and not form.isupper()
            return is_like and self.is_well_cased(row)
        if len(form) == 1 and row > self.start and is_upper(self.initial(row - 1)):  # `Roe v. Wade`
            return is_upper(initial) and not self.opens(following)
        if is_short and is_title and is_upper(initial) and self.is_initial(following):
            return True  # `Am. J. Med.`
        if not (is_new and is_title and is_upper(initial)):
            return False
        if form.isascii() and not any([letter in VOWELS for letter in form.lower()]):
            return True
        cdef bint is_alone = row == self.start or self.ends(row - 1)
        if self.opens(following) and not (is_alone and self.script < 0):
            return False
        if is_alone:
            return len(form) <= 5
        return self.glues and len(form) <= (4 if self.atoms[following, OPENS] else 3)

    cdef bint is_well_cased(self, Py_ssize_t row) except -1:
        """Whether its sentence began with a capital, so that the next one would."""
        cdef Py_ssize_t limit = max(self.start, row - 100), end, stops = 0, lapses = 0
        if self.is_careless < 0:
            for end in range(self.start + 1, self.stop - 1):
                if self.atoms[end, FORM] == PERIOD and <i32>self.atoms[end - 1, USUAL] >= 0:
                    stops += 1
                    lapses += is_lower(self.initial(end + 1))
            self.is_careless = lapses >= 2 and 5 * lapses >= stops
        if self.is_careless or not self.is_cased:
            return False
        while row > limit and not self.ends(row - 1):
            row -= 1
        row = self.word_from(row, 1)
        return row >= 0 and not is_lower(self.initial(row))

    cdef bint is_number(self, Py_ssize_t row) except -1:
        """In digits or Roman numerals, or a section sign."""
        if is_decimal(self.initial(row)) or self.initial(row) == "§":
            return True
        if self.initial(row) not in ROMAN or self.atoms[row, LENGTH] < 2:
            return False
        return is_all(self.forms[row], ROMAN)

    cdef bint is_label(self, Py_ssize_t letter, Py_ssize_t following) noexcept:
        """Whether the letter is that of `vitamin K. Doctors`, and no initial before a name."""
        cdef u32 casing = self.atoms[following, CASING]
        if letter == self.start or casing not in (SELDOM_CAPITAL, OFTEN_CAPITAL):
            return False
        if not is_lower(self.initial(letter - 1)):
            return casing == SELDOM_CAPITAL and self.opens(following)
        return self.atoms[letter - 1, FREQUENCY] < COMMON and not self.atoms[letter - 1, IS_FINITE]

    cdef bint is_initial(self, Py_ssize_t row) except -1:
        cdef str form = self.forms[row]
        if len(form) == 1:
            return row + 1 < self.stop and self.atoms[row + 1, FORM] == PERIOD
        return len(form) == 2 and form[1] == "."

    cdef Py_ssize_t end_after_marks(self, Py_ssize_t stop) except -1:
        """The end at a full stop comes after its closing marks and footnote marks: that row."""
        cdef Py_ssize_t row, last = stop
        while last + 1 < self.stop and self.is_closing(last + 1):
            last += 1
        cdef bint is_quoted = last > stop
        cdef Py_ssize_t closed = last
        while last + 1 < self.stop and (row := self.after_note(last + 1)) > last + 1:
            last = row - 1
        cdef i32 margin = <i32>self.atoms[last, END_MARGIN]
        cdef Py_UCS4 initial = self.initial(last + 1) if last + 1 < self.stop else "A"
        cdef bint goes_on = is_lower(initial) or initial in ",;:，、；："
        for row in range(stop, last):
            if not goes_on:
                margin = max(margin, <i32>self.atoms[row, END_MARGIN])
            self.atoms[row, END_MARGIN] = NEVER
        if stop < last < self.stop - 1 and is_upper(initial) and self.atoms[last, SPACED]:
            if last > closed or self.atoms[stop, FORM] == PERIOD and self.opens(last + 1):
                margin = ALWAYS
            elif self.atoms[last + 1, OPENS] == MOSTLY_OPENS and self.initial(last) not in ")]":
                margin = ALWAYS
        is_quoted &= self.initial(last) not in ")]"
        if is_quoted and self.atoms[stop, FORM] != PERIOD and self.names_speaker(last + 1):
            margin = NEVER
        if last > closed and goes_on or goes_on and self.is_beside_foreign(last, True):
            margin = NEVER
        self.atoms[last, END_MARGIN] = margin
        return last

    cdef bint names_speaker(self, Py_ssize_t row) except -1:
        """As in `"Why?" Tom asked.` Only a known verb of speech may have much more after it."""
        cdef Py_ssize_t verb = row
        while verb < min(self.stop, row + LONGEST_NAME) and (
            is_upper(self.initial(verb))
            or verb > row and self.atoms[verb, FORM] == PERIOD and not self.ends(verb)
        ):
            verb += 1
        if verb == row or verb + 1 >= self.stop or not is_lower(self.initial(verb)):
            return False
        cdef bint is_title = verb > row + 1 and self.atoms[row, CASING] == MOSTLY_CAPITAL
        if self.opens(row) and self.atoms[row, LENGTH] > 1 and not is_title:
            return False
        if self.speech_verbs is not None:
            if self.speech_verbs.position(self.atoms[verb, LOWER]) >= 0:
                return True
        cdef bint is_common = self.atoms[verb, FREQUENCY] == COMMON
        if self.atoms[row, CASING] == SELDOM_CAPITAL and not self.atoms[verb, IS_FINITE]:
            return False
        if self.initial(verb + 1) in ".,;:":
            return self.atoms[verb, IS_FINITE] or not is_common
        return not is_common and verb + 2 < self.stop and self.initial(verb + 2) in ".,;:"

    cdef bint leads_in(self, Py_ssize_t row) except -1:
        """Whether it is a quote or bracket that opens."""
        if not self.is_opening(row):
            return False
        if self.initial(row) in "([「『（《〈【〔¿¡„":
            return True
        is_first = row == self.start or self.atoms[row - 1, SPACED]
        return is_first and (not self.atoms[row, SPACED] or self.initial(row) in "«“")

    cdef bint opens(self, Py_ssize_t row) noexcept:
        return self.atoms[row, OPENS] >= OFTEN_OPENS or self.script < 0

    cdef bint is_closing(self, Py_ssize_t row) except -1:
        """Of a token after a full stop. A mark that may also open is known by its spaces."""
        cdef str form = self.forms[row]
        if not self.atoms[row, PUNCT]:
            return False
        if self.atoms[row - 1, SPACED]:
            return form in ("»", "”", "›") and self.atoms[row, SPACED]
        if is_all(form, WIDE_CLOSING + "”’)]"):
            return True
        return is_all(form, CLOSING + "“‘«") and (
            self.atoms[row, SPACED] or row + 1 < self.stop and self.atoms[row + 1, PUNCT]
        ) and (self.atoms[row, SPACED] or self.initial(row + 1) not in "「『“‘")

    cdef bint is_opening(self, Py_ssize_t row) except -1:
        return self.atoms[row, PUNCT] and is_all(self.forms[row], OPENING)

    cdef Py_ssize_t after_note(self, Py_ssize_t row) except -1:
        """The row after the footnote mark that begins here, or else this row."""
        cdef str form = self.forms[row]
        cdef bint is_attached = not self.atoms[row - 1, SPACED]
        cdef Py_ssize_t end
        if form == "[":
            for end in range(row + 2, min(self.stop, row + LONGEST_NOTE + 2)):
                if self.initial(end) == "]":
                    is_short = self.atoms[row + 1, LENGTH] < 4
                    is_number = is_short and is_decimal(self.initial(row + 1))
                    return end + 1 if is_attached or is_number else row
        elif is_attached and self.atoms[row, SPACED] and len(form) <= 3:
            if is_all(form, RAISED + "*") or form.isdecimal() and self.is_after_word(row):
                return row + 1
        return row

    cdef bint is_after_word(self, Py_ssize_t row) except -1:
        return row - 2 >= self.start and not is_decimal(self.initial(row - 2))

    cdef bint is_beside_foreign(self, Py_ssize_t row, bint only_before) except -1:
        cdef Py_ssize_t before = self.word_from(row, -1), after = self.word_from(row + 1, 1), i
        if not only_before:
            for i in range(max(before, self.start), row + 1):
                if not is_alpha(self.initial(i)) and self.initial(i) in FULL_STOPS:
                    return False
            if after >= 0 and script_of(self.initial(after)) != self.native:
                return True
        return before >= 0 and script_of(self.initial(before)) != self.native

    cdef Py_ssize_t word_from(self, Py_ssize_t row, int step) except -2:
        """The nearest token that starts with a letter, or -1."""
        for _ in range(LONGEST_RUN):
            if not self.start <= row < self.stop:
                break
            if is_alpha(self.initial(row)):
                return row
            row += step
        return -1

    cdef inline bint ends(self, Py_ssize_t row) noexcept:
        return <i32>self.atoms[row, END_MARGIN] > 0

    cdef inline Py_UCS4 initial(self, Py_ssize_t row) noexcept:
        return character_at(self.forms.given[row], 0) if self.forms.given[row].length else 32


def end_by_rule(forms, u32[:, ::1] atoms):
    """Set the margins by Unicode rules: 1 after a full stop and its closing marks, or else 0."""
    cdef Py_ssize_t i
    cdef bint stopped = False
    cdef str following
    for i in range(len(forms)):
        stopped = is_all(forms[i], FULL_STOPS) or (stopped and is_all(forms[i], CLOSING))
        atoms[i, END_MARGIN] = 0
        if stopped:
            following = forms[i + 1] if i + 1 < len(forms) else ""
            stopped = (
                is_all(following, FULL_STOPS) or following[:1].islower()
                or (not atoms[i, SPACED] and is_all(following, CLOSING))
            )
            atoms[i, END_MARGIN] = not stopped


cdef bint is_all(str form, str marks) except -1:
    cdef Py_UCS4 character
    for character in form:
        if character not in marks:
            return False
    return len(form) > 0


def sentence_ends(const u32[:, ::1] atoms, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t most):
    """The row after each sentence of a passage, and whether one was cut for having over `most`."""
    cdef list ends = []
    cdef Py_ssize_t end, row, best
    cdef bint was_cut = False
    for end in range(start + 1, stop + 1):
        if end < stop and <i32>atoms[end - 1, END_MARGIN] <= 0:
            continue
        while end - start > most:
            best = start + most // 4
            for row in range(best, start + most):
                if <i32>atoms[row, END_MARGIN] > <i32>atoms[best, END_MARGIN]:
                    best = row
            start, was_cut = best + 1, True
            ends.append(start)
        ends.append(end)
        start = end
    return ends, was_cut
