"""The arc-hybrid transition system with a swap, and its oracle (de Lhoneux, Stymne and Nivre 2017).

SHIFT pushes the queue's front. LEFT and RIGHT pop the stack's top, and attach it to the queue's
front or to the word below. SWAP puts the top back behind the front, so that arcs can cross.
The root waits at the queue's end, and takes the last word that is left.
"""

cimport cython

from libc.string cimport memset

from tridep.kernels.atoms cimport IS_VERB, PUNCT, TAG_CLASS
from tridep.kernels.keys cimport NOBODY, atom_of

# Three words of the stack and four of the queue; the next verb in the queue; the two outermost
# children on each side; and the word that an arc is about to attach, with its head.
ROLES = (
    "s0", "s1", "s2", "b0", "b1", "b2", "b3", "v",
    "s0l", "s0l2", "s0r", "s0r2", "s1l", "s1l2", "s1r", "s1r2", "b0l", "b0l2", "d", "h",
)
# The last columns of the atoms. `gap` and `marks` are the distance from a word of the stack to
# the next one up, and the punctuation between them.
STATE_ATOMS = ("label", "lefts", "rights", "left_labels", "right_labels", "gap", "marks", "move")

cdef enum:
    S0, S1, S2, B0, B1, B2, B3, NEXT_VERB, CHILDREN

cdef enum:
    HORIZON = 16  # how far a feature looks for a verb or punctuation
    DEEPEST = 4  # places of the stack or the queue that are looked at; nobody fills those before 0

cdef enum:  # scratch buffers
    TOKENS, STACK, QUEUE, SIZES, VERBS, PUNCTS


@cython.final
cdef class Configuration(Scratch):
    cdef int start(self, u32* atoms, int count, int stride) except -1 nogil:
        cdef int word
        self.words, self.state = Words(atoms, count, stride), atoms + stride - STATE_COLUMNS
        self.tokens = <Token*>self.reserve(TOKENS, (count + 1) * sizeof(Token))
        self.stack = <i32*>self.reserve(STACK, (DEEPEST + count + 1) * sizeof(i32)) + DEEPEST
        self.queue = <i32*>self.reserve(QUEUE, (DEEPEST + count + 1) * sizeof(i32)) + DEEPEST
        self.verbs = <i32*>self.reserve(VERBS, (count + 1) * sizeof(i32))
        self.puncts = <i32*>self.reserve(PUNCTS, (count + 1) * sizeof(i32))
        self.verbs[0] = self.puncts[0] = 0
        for word in range(DEEPEST):
            self.stack[-1 - word] = self.queue[-1 - word] = NOBODY
        self.depth, self.waiting, self.queue[0] = 0, count + 1, 0
        for word in range(count + 1):
            self.tokens[word] = Token(0, 0, NOBODY, NOBODY, NOBODY, NOBODY, 0, 0, 0, False, False)
        for word in range(1, count + 1):
            enqueue(self, word, count + 1 - word)
            self.puncts[word] = self.puncts[word - 1] + (atom_of(self.words, word, PUNCT) != 0)
            memset(state_of(self, word), 0, STATE_COLUMNS * sizeof(u32))
        return 0

    cdef bint is_final(self) noexcept nogil:
        return self.depth == 0 and self.waiting == 1

    cdef int legal_moves(self) noexcept nogil:
        """A bit for each. A pair is swapped at most once, so parsing ends."""
        cdef int has_front = self.waiting > 1, has_two = self.depth > 1
        cdef int may_swap = (self.depth > 0) & (stacked(self, 0) < queued(self, 0))
        cdef int may_go_left = (self.depth == 1) | has_two & has_front
        return has_front << SHIFT | may_swap << SWAP | may_go_left << LEFT | has_two << RIGHT

    cdef bint allows(self, int move) noexcept nogil:
        return self.legal_moves() >> move & 1

    cdef int head_by(self, int move) noexcept nogil:
        return queued(self, 0) if move == LEFT else stacked(self, 1)

    cdef void apply(self, int move, int label) noexcept nogil:
        cdef int top = stacked(self, 0), front = queued(self, 0)
        if move == SHIFT:
            self.stack[self.depth], self.tokens[front].stacked = front, True
            self.depth += 1
            self.waiting -= 1
            return
        if move == SWAP:
            enqueue(self, self.waiting - 1, top)
            enqueue(self, self.waiting, front)
            self.waiting += 1
        else:
            attach(self, top, self.head_by(move), label)
        self.depth -= 1
        self.tokens[top].stacked = False

    cdef void find_roles(self, i32* roles) noexcept nogil:
        """Write the positions of `ROLES`, and the atoms that depend on them."""
        cdef int i
        cdef i32 children[4]
        for i in range(3):
            roles[S0 + i] = stacked(self, i)
        for i in range(4):
            roles[B0 + i] = queued(self, i)
        roles[ROLE_COUNT - 2] = roles[ROLE_COUNT - 1] = NOBODY
        i = self.verbs[max(0, self.waiting - 2)]
        roles[NEXT_VERB] = self.queue[i] | -((i == 0) | (self.waiting - 1 - i >= HORIZON))
        list_children(self, roles[S0], roles + CHILDREN)
        list_children(self, roles[S1], roles + CHILDREN + 4)
        list_children(self, roles[B0], children)
        roles[CHILDREN + 8], roles[CHILDREN + 9] = children[0], children[1]
        measure(self, roles[S0], roles[B0])
        measure(self, roles[S1], roles[S0])

    cdef void find_arc_roles(self, int move, i32* roles) noexcept nogil:
        """Add the last two roles."""
        roles[ROLE_COUNT - 2], roles[ROLE_COUNT - 1] = roles[S0], self.head_by(move)
        state_of(self, roles[S0])[MOVE] = move

    cdef void aim_at(self, const i32* known) noexcept nogil:
        """Tell the oracle the right heads, with -1 for unknown."""
        cdef int word
        for word in range(1, self.words.count + 1):
            if known[word - 1] >= 0:
                self.tokens[word].gold, self.tokens[word].reachable = known[word - 1], True
                self.tokens[known[word - 1]].pending += 1

    cdef int order_by(self, const i32* whole) except -1 nogil:
        """Have the oracle swap the words into an order in which no arcs of this tree cross."""
        cdef int n = self.words.count, word, other, above
        cdef Token* tokens = self.tokens
        cdef i32* sizes = <i32*>self.reserve(SIZES, (n + 1) * sizeof(i32))
        memset(sizes, 0, (n + 1) * sizeof(i32))
        for word in range(1, n + 1):
            above = word
            while above:
                sizes[above] += 1
                above = whole[above - 1]
        # Count what precedes each word in its head's phrase, then add up along its path.
        cdef i32* before = self.stack
        for word in range(1, n + 1):
            before[word] = 0 < whole[word - 1] < word
            for other in range(1, word):
                if whole[other - 1] == whole[word - 1]:
                    before[word] += sizes[other]
                elif whole[other - 1] == word:
                    tokens[word].rank += sizes[other]
        for word in range(1, n + 1):
            above = word
            while above:
                tokens[word].rank += before[above]
                above = whole[above - 1]
        tokens[0].rank = n
        return 0

    cdef void find_costs(self, int* costs) noexcept nogil:
        """How many right arcs each move puts out of reach. A swap is either forced or wrong."""
        cdef int move, i
        cdef Token* top = self.tokens + max(0, stacked(self, 0))
        cdef Token* front = self.tokens + queued(self, 0)
        cdef bint must_swap = self.allows(SWAP) and top.rank > front.rank
        costs[SHIFT], costs[SWAP] = 0, 0 if must_swap else FORBIDDEN - 1
        if self.allows(SHIFT) and not comes_back(self):
            costs[SHIFT] = is_buried(self, front)
            for i in range(self.depth):
                costs[SHIFT] += waits_for(self.tokens + self.stack[i], queued(self, 0))
        for move in range(LEFT, MOVES):
            costs[move] = top.pending + (top.reachable and top.gold != self.head_by(move))
        for move in range(MOVES):
            if not self.allows(move):
                costs[move] = FORBIDDEN
            elif must_swap and move != SWAP:
                costs[move] = FORBIDDEN - 1

    cdef void give_up(self, int move) noexcept nogil:
        """Before `move` is applied, strike off the right arcs that it makes or loses."""
        cdef int word, top = stacked(self, 0), front = queued(self, 0)
        if move >= LEFT:
            strike(self, self.tokens + top)
            word = 1
            while self.tokens[top].pending:
                if self.tokens[word].gold == top:
                    strike(self, self.tokens + word)
                word += 1
        elif move == SHIFT and not comes_back(self):
            if is_buried(self, self.tokens + front):
                strike(self, self.tokens + front)
            for word in range(self.depth):
                if self.tokens[self.stack[word]].gold == front:
                    strike(self, self.tokens + self.stack[word])


cdef inline int stacked(Configuration c, int i) noexcept nogil:
    return c.stack[c.depth - 1 - i]


cdef inline int queued(Configuration c, int i) noexcept nogil:
    return c.queue[c.waiting - 1 - i]


cdef inline void enqueue(Configuration c, int place, int word) noexcept nogil:
    c.queue[place] = word
    c.verbs[place] = place if atom_of(c.words, word, TAG_CLASS) & IS_VERB else c.verbs[place - 1]


cdef inline u32* state_of(Configuration c, int word) noexcept nogil:
    return c.state + <Py_ssize_t>(word - 1) * c.words.stride


cdef inline void attach(Configuration c, int word, int head, int label) noexcept nogil:
    cdef Token* above = c.tokens + head
    c.tokens[word].head, c.tokens[word].label = head, label
    if head == 0:
        return
    if word < head:
        above.second_left, above.left = above.left, word
    else:
        above.second_right, above.right = above.right, word
    state_of(c, word)[LABEL] = label + 1
    state_of(c, head)[LEFTS + (word > head)] += 1
    state_of(c, head)[LEFT_LABELS + (word > head)] |= 1u << (label & 31)


cdef inline void list_children(Configuration c, int word, i32* children) noexcept nogil:
    cdef Token* token = c.tokens + max(word, 0)  # the root is never given children
    children[0], children[1] = token.left, token.second_left
    children[2], children[3] = token.right, token.second_right


cdef inline void measure(Configuration c, int word, int following) noexcept nogil:
    if word == NOBODY:
        return
    cdef int distance = following - word if following else 0
    cdef int last = max(word, min(following, word + HORIZON) - 1)
    cdef u32* state = state_of(c, word)
    state[GAP] = max(-1, min(distance, 5)) + (distance > 7) + (distance > 12)
    state[MARKS] = min(2, c.puncts[last] - c.puncts[word])


cdef inline bint comes_back(Configuration c) noexcept nogil:
    """Whether the queue's front, once shifted, is due to be swapped with a later word."""
    cdef int i, front = queued(c, 0)
    for i in range(1, c.waiting - 1):
        if c.queue[i] > front and c.tokens[c.queue[i]].rank < c.tokens[front].rank:
            return True
    return False


cdef inline bint waits_for(const Token* token, int head) noexcept nogil:
    return token.reachable and token.gold == head


cdef inline bint is_buried(Configuration c, const Token* token) noexcept nogil:
    """Whether the stack's top stands between the word and its head, or the root."""
    if not token.reachable or c.depth == 0:
        return False
    return token.gold == 0 or (c.tokens[token.gold].stacked and token.gold != stacked(c, 0))


cdef inline void strike(Configuration c, Token* token) noexcept nogil:
    c.tokens[token.gold].pending -= token.reachable
    token.reachable = False
