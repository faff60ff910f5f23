"""Lists the lemmas that a new word may have: by edits of its ending, and from its relatives."""

cimport cython

import numpy as np

from libc.string cimport memcmp

from tridep.kernels.characters cimport category, fold
from tridep.kernels.cpu cimport TD_HASH_START, td_hash_step
from tridep.kernels.text.kinship cimport MOST_RELATIVES, after, shared_start
from tridep.kernels.types cimport u8

from tridep.kernels.hashing import hash_text

cdef enum:
    MOST_PREFIXES = 6  # of one word
    HYPHENATED = 1  # as the key of a prefix
    LEAST_REST = 3  # letters after a prefix

PART_LENGTH = LONGEST_PART

cdef struct Prefix:
    Text old, new
    u32 key

cdef Edit unchanged
unchanged.is_productive = True


@cython.final
cdef class Proposer:
    """All threads share it. A row of `edits` is (atom of a UPOS, rule, whether it is productive).

    An edit that is not productive may only lead to a known lemma of that UPOS. Each of the
    `prefixes` is a pair: how a form begins, and how its lemma then may.
    """

    def __init__(
        self, edits, list rules, KeyIndex vocabulary, statuses, list prefixes, Kinship kinship
    ):
        self.vocabulary, self.statuses, self.kinship = vocabulary, statuses, kinship
        self.memory, rows = [], edits.tolist()
        keys = [ending_key(upos, rules[rule][3]) for upos, rule, _ in rows]
        self.endings, self.groups, order = grouped(keys)
        self.edits = stored([(rules[rows[i][1]][1:], rows[i][2]) for i in order], self.memory)
        keys = [hash_text(old) for old, _ in prefixes]
        self.beginnings, self.prefix_groups, order = grouped(keys)
        self.prefixes = stored([(prefixes[i], True) for i in order], self.memory)

    cdef void propose(self, Search* search) noexcept nogil:
        """The first candidate is the word as it is."""
        cdef Prefix prefixes[MOST_PREFIXES]
        cdef int i, count = list_prefixes(self, search.form, prefixes)
        search.count = 0
        for i in range(count):
            if i == 0 or not is_kept(prefixes[i]):
                edit_endings(self, search, prefixes[i])
        if self.kinship is not None:
            for i in range(count):
                follow_relatives(self, search, prefixes, i, count)

    cdef u32 status(self, const Search* search, u32 lemma) noexcept nogil:
        if lemma == search.hidden.lemma:
            return search.hidden.status
        cdef i32 place = self.vocabulary.position(lemma)
        return self.statuses[place] if place >= 0 else 0


cdef int list_prefixes(Proposer known, Text form, Prefix* found) noexcept nogil:
    """The first is the empty one. All up to the last hyphen counts as a prefix too."""
    cdef const u32* letters = <const u32*>form.data
    cdef const Edit* edit
    cdef int size, place, group, count = 1
    cdef u32 key = TD_HASH_START
    cdef Text start = Text(letters, NULL, 0, 4)
    found[0] = Prefix(start, start, 0)
    for size in range(form.length - LEAST_REST, 1, -1):
        if letters[size - 1] == c"-":
            start = Text(letters, NULL, size, 4)
            found[1] = Prefix(start, start, HYPHENATED)
            count = 2
            break
    for size in range(min(form.length - LEAST_REST, <int>LONGEST_PART) + 1):
        group = known.beginnings.position(key)
        key = td_hash_step(key, letters[size])
        if group < 0:
            continue
        for place in range(known.prefix_groups[group], known.prefix_groups[group + 1]):
            edit = known.prefixes + place
            if count < MOST_PREFIXES and edit.sizes[OLD_START] == size:
                found[count] = Prefix(part_of(edit, OLD_START), part_of(edit, NEW_START), edit.key)
                count += 1
    return count


cdef inline bint is_kept(Prefix prefix) noexcept nogil:
    return prefix.old.length == prefix.new.length == shared_start(prefix.old, prefix.new)


cdef void edit_endings(Proposer known, Search* search, Prefix prefix) noexcept nogil:
    cdef const u32* form = <const u32*>search.form.data
    cdef int size, place, group, length = search.form.length
    cdef u32 ending = search.upos
    try_edit(known, search, prefix, &unchanged)
    for size in range(min(length, LONGEST_PART + 1)):
        if size:
            ending = td_hash_step(ending, form[length - size])
        group = known.endings.position(ending)
        if group >= 0:
            for place in range(known.groups[group], known.groups[group + 1]):
                try_edit(known, search, prefix, known.edits + place)


cdef inline void try_edit(
    Proposer known, Search* search, Prefix prefix, const Edit* edit
) noexcept nogil:
    """The edits of models before format 4 may change the start themselves."""
    if edit.sizes[OLD_START] or edit.sizes[NEW_START]:
        prefix = Prefix(part_of(edit, OLD_START), part_of(edit, NEW_START), 0)
    cdef int stem = search.form.length - prefix.old.length - edit.sizes[OLD_END]
    if edit != &unchanged and stem < 2 or search.count == MOST_CANDIDATES:
        return
    if memcmp(search.form.data, prefix.old.data, 4 * prefix.old.length):
        return
    cdef Candidate* new = spell(known, search, prefix, stem, part_of(edit, NEW_END))
    new.edit, new.attested = edit.key, PRODUCTIVE if edit.is_productive else IRREGULAR
    search.count += edit.is_productive or new.status & search.upos_bit != 0


cdef void follow_relatives(
    Proposer known, Search* search, const Prefix* prefixes, int own, int count
) noexcept nogil:
    """The lemmas of the forms that begin as the word does after the prefix `own`."""
    cdef Relative relatives[MOST_RELATIVES]
    cdef Text lemma, rest = after(search.form, prefixes[own].old.length)
    cdef u32 hidden_bits = 0 if own else search.hidden.upos_bits
    cdef int r, i, stem, found = known.kinship.find(rest, hidden_bits, relatives)
    cdef int kin = KIN_OF_PART if prefixes[own].key == HYPHENATED else KIN_OF_WORD + (own > 0)
    cdef Prefix prefix
    cdef Candidate* new
    for r in range(min(found, 2) if own else found):
        prefix, lemma = prefixes[own], relatives[r].lemma
        if own and not (relatives[r].shared > 2 and relatives[r].upos_bit & search.upos_bit):
            continue
        for i in range(1, 1 if own else count):  # the lemma may show a prefix of its own
            if prefixes[i].new.length == shared_start(prefixes[i].new, relatives[r].lemma) > 0:
                if not is_kept(prefixes[i]):
                    prefix = prefixes[i]
                    lemma = after(relatives[r].lemma, prefix.new.length)
        if search.count == MOST_CANDIDATES or prefix.new.length + lemma.length > LONGEST_LEMMA:
            continue
        stem = shared_start(after(search.form, prefix.old.length), lemma)
        new = spell(known, search, prefix, stem, after(lemma, stem))
        if search.hidden.is_new and new.lemma == search.hidden.lemma and not own:
            continue
        new.edit, new.attested = edit_key(new), UNLISTED
        new = merge(search, new)
        if new.kin == NO_KIN or rest.length - relatives[r].shared < new.left_over.length:
            new.kin, new.relative = kin, relatives[r]
            new.relative.form = after(relatives[r].form, relatives[r].shared)
            new.left_over = after(rest, relatives[r].shared)


cdef inline Candidate* spell(
    Proposer known, Search* search, Prefix prefix, int stem, Text ending
) noexcept nogil:
    """Fill in the place after the last candidate: the prefix, `stem` letters, and the ending."""
    cdef Candidate* new = search.found + search.count
    cdef Text rest = after(search.form, prefix.old.length)
    new.parts[OLD_START], new.parts[NEW_START] = prefix.old, prefix.new
    new.parts[OLD_END], new.parts[NEW_END] = after(rest, stem), ending
    new.start, new.kin, new.size, rest.length = prefix.key, NO_KIN, 0, stem
    append(new, prefix.new)
    append(new, rest)
    append(new, ending)
    new.lemma = lemma_key(new.letters, new.size)
    new.status = known.status(search, new.lemma)
    return new


cdef inline void append(Candidate* candidate, Text text) noexcept nogil:
    cdef int i
    for i in range(text.length):
        candidate.letters[candidate.size + i] = (<const u32*>text.data)[i]
    candidate.size += text.length


cdef inline Candidate* merge(Search* search, Candidate* new) noexcept nogil:
    """The candidate that has this lemma already, or else the new one, which then counts."""
    cdef int i
    for i in range(search.count):
        if search.found[i].lemma == new.lemma:
            return search.found + i
    search.count += 1
    return new


cdef inline u32 edit_key(const Candidate* candidate) noexcept nogil:
    """That of the listed edit which changes an ending in this way."""
    if candidate.parts[OLD_END].length == candidate.parts[NEW_END].length == 0:
        return unchanged.key
    cdef u32 key = td_hash_step(td_hash_step(TD_HASH_START, c"\t"), c"\t")
    key = td_hash_step(hash_onto(key, candidate.parts[OLD_END]), c"\t")
    return hash_onto(key, candidate.parts[NEW_END])


cdef u32 hash_onto(u32 key, Text text) noexcept nogil:
    cdef int i
    for i in range(text.length):
        key = td_hash_step(key, (<const u32*>text.data)[i])
    return key


cdef u32 lemma_key(const u32* letters, int size) noexcept nogil:
    cdef u32 key = TD_HASH_START
    cdef int i
    for i in range(size):
        key = td_hash_step(key, fold(letters[i], category(letters[i])))
    return key


cdef inline Text part_of(const Edit* edit, int part) noexcept nogil:
    return Text(&edit.parts[part][0], NULL, edit.sizes[part], 4)


cdef tuple grouped(list keys):
    """An index of the distinct keys, where each one's items start, and the order of the items."""
    order = np.argsort(np.array(keys, np.uint32), kind="stable")
    distinct, starts = np.unique(np.array(keys, np.uint32)[order], return_index=True)
    return KeyIndex(distinct), np.append(starts, len(keys)).astype(np.int32), order.tolist()


cdef const Edit* stored(list edits, list owners) except NULL:
    """Each is its parts, and whether it is productive. The `owners` keep their memory."""
    cdef u8[::1] memory = np.zeros((len(edits) + 1) * sizeof(Edit), np.uint8)
    cdef Edit* edit = <Edit*>&memory[0]
    owners.append(memory)
    for parts, is_productive in edits:
        edit.key, edit.is_productive = hash_text("\t".join(parts)), is_productive
        for part, text in enumerate(parts):
            edit.sizes[part] = len(text)
            for i, character in enumerate(text):
                edit.parts[part][i] = ord(character)
        edit += 1
    return <Edit*>&memory[0]


cdef u32 ending_key(u32 upos, str ending) except? 0:
    cdef Py_UCS4 character
    for character in reversed(ending):
        upos = td_hash_step(upos, character)
    return upos
