"""The best labels and tags for a tree's words that break no ban, by branch and bound.

Each word starts with its best. A breach then has three ways out: the word keeps clear of that
ban, or its accomplice does, or the breach stays, at a price that only given columns make worth it.
"""

cimport cython

from libc.math cimport INFINITY
from libc.string cimport memcpy

from tridep.kernels.atoms cimport (
    BUNDLE, EMOJI, FOUND_HEAD, FOUND_LABEL, GIVEN_UPOS, GIVEN_XPOS, LOWER, RIVAL, TAG_CLASS,
)
from tridep.kernels.dependency.checking cimport both
from tridep.kernels.keys cimport row_of
from tridep.kernels.linear.classifier cimport best_class, largest

cdef Bans IS_GIVEN = (<Bans>1) << 63  # beside the bans of a role
GIVEN = IS_GIVEN

cdef enum:
    MOST_STEPS = 64  # after these, the search ends with the first labelling that it has

# Losses in logits. The tagger's own scores are gone, but for whether it had a rival in mind.
cdef f32 RIVAL_TAG = 0.5
cdef f32 OTHER_TAG = 1.5
cdef f32 EACH_DOUBLING = 0.25  # of the rarity of a word's reading
cdef f32 UNSEEN_TAG = 1.5
cdef f32 BREACH = 1000  # dearer than any label

cdef struct Branch:
    int word
    f32 loss
    State state


@cython.final
cdef class RuleTable:
    """The arrays of a `Mender`, which all threads share."""

    def __init__(self, conditions, labels, bundles, readings, memberships):
        self.conditions, self.labels = conditions, labels
        self.tags, self.classes, self.atoms, self.substitutes = bundles
        self.words, self.starts, self.bundles, self.surprises = readings
        self.members, self.spared = memberships


@cython.final
cdef class Relabeller(Scratch):
    """Set `words`, and what is given of them. Heads and verdicts are indexed from word 1."""

    def __init__(self, RuleTable table not None, Labelling labelling not None):
        self.table, self.labelling, self.checker = table, labelling, Checker(table.conditions)

    cdef bint obeys(self, const i32* heads) except -1 nogil:
        """Whether the labels and tags in the atoms break no ban."""
        cdef const u32* row
        cdef int word
        self.checker.load(heads, self.words.count)
        for word in range(1, self.words.count + 1):
            row = row_of(self.words, word)
            self.checker.roles[word] = role_of(self, word, Choice(row[FOUND_LABEL], row[BUNDLE], 0))
        return not self.checker.check()

    cdef f32 solve(
        self, const i32* heads, const i32* parsed, const i16* scores, f32 bound, Verdict* verdicts
    ) except? FAILED nogil:
        """The least loss with these `heads` and their labels' `scores`, or `bound` if none is less.

        A word that has its `parsed` head loses nothing by keeping the parser's label.
        """
        cdef int n = self.words.count, word, label
        cdef Bans breach
        cdef u32* row
        self.scores = scores
        self.states = <State*>self.reserve(0, (2 * n + 1) * sizeof(State))
        self.checker.load(heads, n)
        for word in range(1, n + 1):
            row = row_of(self.words, word)
            label = row[FOUND_LABEL]
            if not heads[word]:
                label = 0
            elif heads[word] != parsed[word]:
                label = 1 + best_class(scores_of(self, word), self.labelling.scorer.classes)
            self.states[n + word] = State(Choice(label, row[BUNDLE], 0), label, 0, 0, 0)
            adopt(self, word, self.states[n + word])
        self.checker.check()
        for word in range(1, n + 1):
            breach = first_of(self.checker.words[word].breaches)
            verdicts[word].breach = breach
            verdicts[word].accomplice = self.checker.accomplice(word, breach) if breach else 0
        self.verdicts, self.least, self.steps = verdicts, bound, 0
        search(self, 0)
        return self.least

    cdef void write(self, const i32* heads, const Verdict* verdicts) noexcept nogil:
        cdef Choice choice
        cdef u32* row
        cdef int word
        for word in range(1, self.words.count + 1):
            row, choice = row_of(self.words, word), verdicts[word].choice
            row[FOUND_HEAD], row[FOUND_LABEL] = heads[word], choice.label
            if row[BUNDLE] != <u32>choice.bundle:
                row[BUNDLE] = choice.bundle
                memcpy(
                    row + TAG_CLASS, &self.table.atoms[choice.bundle, 0],
                    self.table.atoms.shape[1] * sizeof(u32),
                )


cdef void search(Relabeller self, f32 loss) noexcept nogil:
    """Mend the first breach in each way, the cheapest first."""
    cdef Bans ban = 0
    cdef int word, other, i
    cdef Branch ways[3]
    self.checker.check()
    for word in range(1, self.words.count + 1):
        ban = first_of(self.checker.words[word].breaches & ~self.states[word].waived)
        if ban:
            break
    else:
        keep_as_best(self, loss)
        return
    other = self.checker.accomplice(word, ban)
    ways[0], ways[1].loss = clear_of(self, self.table, word, ban, 0), INFINITY
    if other == self.checker.heads[word] != 0:
        ways[1] = clear_of(self, self.table, other, 0, ban)
    elif other:
        ways[1] = clear_of(self, self.table, other, ban, 0)
    if ways[1].loss < ways[0].loss:
        ways[0], ways[1] = ways[1], ways[0]
    ways[2].word, ways[2].loss, ways[2].state = word, BREACH, self.states[word]
    ways[2].state.waived |= ban
    for i in range(3):
        if loss + ways[i].loss < self.least:
            follow(self, ways + i, loss)
            if self.steps > MOST_STEPS:
                break


cdef inline void follow(Relabeller self, const Branch* branch, f32 loss) noexcept nogil:
    cdef State before = self.states[branch.word]
    self.steps += 1
    adopt(self, branch.word, branch.state)
    search(self, loss + branch.loss)
    adopt(self, branch.word, before)


cdef void keep_as_best(Relabeller self, f32 loss) noexcept nogil:
    cdef int word
    self.least = loss
    for word in range(1, self.words.count + 1):
        self.verdicts[word].choice = self.states[word].choice
        self.verdicts[word].choice.loss += BREACH * (self.states[word].waived != 0)


cdef inline void adopt(Relabeller self, int word, State state) noexcept nogil:
    self.states[word], self.checker.roles[word] = state, role_of(self, word, state.choice)


cdef Branch clear_of(
    Relabeller self, RuleTable table, int word, Bans as_dependent, Bans as_head
) noexcept nogil:
    """The word's best choice that also stays clear of these bans, and what it adds to the loss."""
    cdef State state = self.states[word]
    cdef const u32* row = row_of(self.words, word)
    cdef State* known = self.states + self.words.count + word
    cdef int own = row[BUNDLE], rival = row[RIVAL], entry, i, upos
    cdef f32 loss
    state.as_dependent |= as_dependent
    state.as_head |= as_head
    if (
        known.as_dependent == state.as_dependent and known.as_head == state.as_head
        and known.waived == state.waived
    ):  # the search comes here again for each way to mend the breaches before
        return Branch(word, known.choice.loss - state.choice.loss, known[0])
    state.choice.loss = INFINITY
    try_tags(self, word, &state, own, 0)
    if not (has_given(self.given_tags, word) or row[GIVEN_UPOS] or row[GIVEN_XPOS] or row[EMOJI]):
        entry = table.words.position(row[LOWER])
        if entry >= 0:
            for i in range(table.starts[entry], table.starts[entry + 1]):
                upos = table.classes[table.bundles[i]]
                loss = RIVAL_TAG if upos == rival or upos == table.classes[own] else OTHER_TAG
                loss += EACH_DOUBLING * table.surprises[i]
                try_tags(self, word, &state, table.bundles[i], loss)
        if rival:
            try_tags(self, word, &state, table.substitutes[own, rival], RIVAL_TAG + UNSEEN_TAG)
        try_tags(self, word, &state, table.substitutes[own, 0], OTHER_TAG + UNSEEN_TAG)
    known[0] = state
    return Branch(word, state.choice.loss - self.states[word].choice.loss, state)


cdef void try_tags(Relabeller self, int word, State* state, int bundle, f32 loss) noexcept nogil:
    """Make these tags the choice of `state`, with their best label, if that loses less."""
    if bundle < 0 or loss >= state.choice.loss:
        return
    cdef Conditions kinds = self.table.conditions
    cdef const i16* scores = scores_of(self, word)
    cdef int classes = self.labelling.scorer.classes, head = self.checker.heads[word], label
    cdef int first = state.first, peak = largest(scores, 0, classes)
    cdef bint is_free = head and not has_given(self.given_labels, word)
    cdef Role tags = tag_role(self, word, bundle), role
    # It saves steps to steer clear at once of all that the word would break by itself.
    cdef Bans barred = kinds.headless & ~state.waived & ~(
        kinds.repeated | kinds.apart | kinds.crossing | kinds.crossed
        | kinds.leftward * (head < word)
    ) | state.as_dependent
    cdef f32 total, unit = 1 / self.labelling.logit
    if tags.dependent & kinds.stranger:
        tags.dependent &= ~spared(self, word)
    for label in range(1 if is_free else first, 1 + (classes if is_free else first)):
        total = loss if label == first else loss + (peak - scores[label - 1]) * unit
        if total < state.choice.loss:
            role = both(tags, label_role(self, word, label))
            if not (role.dependent & barred or role.head & state.as_head):
                state.choice = Choice(label, bundle, total)


cdef inline Role role_of(Relabeller self, int word, Choice choice) noexcept nogil:
    cdef Role role = both(tag_role(self, word, choice.bundle), label_role(self, word, choice.label))
    if role.dependent & self.table.conditions.stranger:
        role.dependent &= ~spared(self, word)
    return role


cdef inline Role tag_role(Relabeller self, int word, int bundle) noexcept nogil:
    if has_given(self.given_tags, word):
        return self.given_tags[word]
    return (<const Role*>&self.table.tags[bundle, 0])[0]


cdef inline Role label_role(Relabeller self, int word, int label) noexcept nogil:
    if label and has_given(self.given_labels, word):
        return self.given_labels[word]
    return (<const Role*>&self.table.labels[label, 0])[0]


cdef inline Bans spared(Relabeller self, int word) noexcept nogil:
    """The bans of the closed classes that it is in. Given tags are taken on trust."""
    cdef const u32* row = row_of(self.words, word)
    if has_given(self.given_tags, word) or row[GIVEN_UPOS]:
        return self.table.conditions.stranger
    cdef int member = self.table.members.position(row[LOWER])
    return self.table.spared[member] if member >= 0 else 0


cdef inline bint has_given(const Role* roles, int word) noexcept nogil:
    return roles and roles[word].dependent & IS_GIVEN != 0


cdef inline const i16* scores_of(Relabeller self, int word) noexcept nogil:
    return self.scores + <Py_ssize_t>(word - 1) * self.labelling.scorer.width


cdef inline Bans first_of(Bans bans) noexcept nogil:
    return bans & (~bans + 1)
