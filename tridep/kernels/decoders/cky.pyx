"""The O(n⁵) CKY decoder, whose items are a span and its head (Wang, Lin and Schuurmans 2007).

    C[h, h, h] = 0
    C[h, j, h] = max over k, d of C[h, k, h] + C[k + 1, j, d] + score(h → d)
    C[i, j, h] = max over k, d of C[i, k, d] + C[k + 1, j, h] + score(h → d), for i < h

So a head takes its right children and then its left ones, the nearest first, and a tree has one
derivation. The decoder is exact for dynamic features too: an item keeps its best subtree for
each state that a later score can tell apart.
"""

cimport cython

import numpy as np

from libc.math cimport INFINITY
from libc.string cimport memset

cdef enum:  # scratch buffers
    CELLS, ITEMS, SUBTREES, ARCS, LATEST, EXTENTS, REACHES

COUNT_CLASSES = COUNTS


@cython.final
cdef class Cky(Scratch):
    """One thread's decoder. Spans are built from short to long.

    Once a sentence has taken `effort` steps, only the spans of its backbone are built, which
    must then be a projective tree.
    """

    def __init__(self, i64 effort=30_000_000):
        self.effort = effort

    def best(self, candidates, dynamic=None):
        """The heads of the best projective tree and its score, or the backbone and -infinity."""
        cdef const i32[::1] starts, heads, ranks, sibling_starts, child_starts
        cdef const f32[::1] scores, counts, siblings, children
        cdef Links links
        starts, heads, scores, backbone = candidates
        result = np.array(backbone)
        cdef i32[::1] tree = result
        links.words, links.ranks = len(result), NULL
        links.starts, links.heads, links.scores = &starts[0], &heads[0], &scores[0]
        if dynamic is not None:
            ranks, counts, sibling_starts, siblings, child_starts, children = dynamic
            links.ranks, links.counts = &ranks[0], &counts[0]
            links.sibling_starts, links.siblings = &sibling_starts[0], &siblings[0]
            links.child_starts = &child_starts[0]
            links.children = &children[0] if children.shape[0] else NULL
        cdef f32 score
        with nogil:
            score = self.decode(links, &tree[0])
        return result, score

    cdef f32 decode(self, Links links, i32* heads) except? FAILED nogil:
        """`heads` holds the backbone, and is left with the best tree if there is one."""
        self.links, self.size = links, links.words + 1
        lay_out(self)
        mark_backbone(self, heads)
        fill(self)
        return read_tree(self, heads)


cdef int lay_out(Cky cky) except -1 nogil:
    cdef size_t square = <size_t>cky.size * cky.size
    cdef int word, arc, head
    cdef Reach reach
    cky.cells = <Cell*>cky.reserve(CELLS, square * sizeof(Cell))
    cky.arcs = <i32*>cky.reserve(ARCS, square * sizeof(i32))
    cky.latest = <i32*>cky.reserve(LATEST, cky.size * sizeof(i32))
    cky.reaches = <Reach*>cky.reserve(REACHES, cky.size * sizeof(Reach))
    memset(cky.cells, 0, square * sizeof(Cell))
    memset(cky.arcs, 255, square * sizeof(i32))
    memset(cky.latest, 255, cky.size * sizeof(i32))
    cky.item_count = cky.subtree_count = cky.steps = 0
    for word in range(1, cky.size):
        reach = Reach(word, word, False)
        for arc in range(cky.links.starts[word - 1], cky.links.starts[word]):
            head = cky.links.heads[arc]
            if cky.links.scores[arc] > -INFINITY:
                cky.arcs[word * cky.size + head] = arc
                reach.leftmost = min(reach.leftmost, head if head else word)
                reach.rightmost = max(reach.rightmost, head)
                reach.may_be_root |= head == 0
        cky.reaches[word] = reach
        cky.cells[word * cky.size + word] = Cell(word - 1, word, 0)
        offer(cky, word - 1, Subtree(0, State(0, 0, 0), word, -1, -1, -1))
    return 0


cdef int mark_backbone(Cky cky, const i32* heads) except -1 nogil:
    cdef i32* left = <i32*>cky.reserve(EXTENTS, 2 * cky.size * sizeof(i32))
    cdef i32* right = left + cky.size
    cdef int word, head
    for word in range(cky.size):
        left[word] = right[word] = word
    for word in range(1, cky.size):
        head = heads[word - 1]
        if head > word:
            left[head] = min(left[head], left[word])
    for word in range(cky.size - 1, 0, -1):
        head = heads[word - 1]
        if head < word:
            right[head] = max(right[head], right[word])
    for word in range(1, cky.size):
        head = heads[word - 1]
        if head > word:
            cky.cells[left[word] * cky.size + right[head]].split = right[word]
        elif head:
            cky.cells[head * cky.size + right[word]].split = left[word] - 1
    return 0


cdef int fill(Cky cky) except -1 nogil:
    cdef int width, first, split
    cdef Cell* cell
    for width in range(1, cky.size - 1):
        for first in range(1, cky.size - width):
            cell = cky.cells + first * cky.size + first + width
            cell.start = cky.item_count
            if cky.steps < cky.effort:
                for split in range(first, first + width):
                    combine(cky, first, split, first + width)
            elif cell.split:
                combine(cky, first, cell.split, first + width)
            cell.stop = cky.item_count
    return 0


cdef inline int combine(Cky cky, int first, int split, int last) except -1 nogil:
    """Link each head of the words from `first` to `split` with each head of the rest."""
    cdef Cell left = cky.cells[first * cky.size + split]
    cdef Cell right = cky.cells[(split + 1) * cky.size + last]
    cdef int start = cky.cells[first * cky.size + last].start, a, b, x, y, arc
    cky.steps += 1 + (left.stop - left.start) * (right.stop - right.start)
    for a in range(left.start, left.stop):
        x = cky.items[a].head
        for b in range(right.start, right.stop):
            y = cky.items[b].head
            arc = cky.arcs[x * cky.size + y]
            if arc >= 0 and can_attach(cky, y, first, last):
                attach(cky, start, b, a, arc, y == split + 1)
            if x == first:
                arc = cky.arcs[y * cky.size + x]
                if arc >= 0 and can_attach(cky, x, first, last):
                    attach(cky, start, a, b, arc, x == split)
    return 0


cdef inline bint can_attach(Cky cky, int head, int first, int last) noexcept nogil:
    """Whether this item may still find a head of its own. Most pruned ones cannot."""
    cdef Reach reach = cky.reaches[head]
    if reach.leftmost < first or reach.rightmost > last:
        return True
    return reach.may_be_root and (head == first or last == cky.size - 1)


cdef inline int attach(
    Cky cky, int start, int parent, int child, int arc, bint opens_side
) except -1 nogil:
    """Give each subtree of the item `parent` the best one of `child`."""
    cdef int head = cky.items[parent].head, rest = cky.items[parent].subtrees, below
    cdef f32 gain = as_child(cky, child, arc, &below), score
    cdef State state
    # Neighbours in the list often lead to one state, so only the best of them is offered.
    cdef Subtree held = Subtree(-INFINITY, State(0, 0, 0), head, -1, -1, -1)
    cdef bint keeps_first = (
        opens_side and cky.items[child].head > head and asks_first(cky, head)
    )
    while rest >= 0:
        state, score = cky.subtrees[rest].state, cky.subtrees[rest].score + gain
        if cky.links.ranks:
            if opens_side:
                state.count = state.sibling = 0
            score += among_siblings(cky, arc, state)
            state.count = min(state.count + 1, COUNTS - 1)
            state.sibling = cky.links.ranks[arc] + 1
            if keeps_first:
                state.first = state.sibling
        if held.rest >= 0 and not same(held.state, state):
            offer(cky, start, held)
            held.rest = -1
        if held.rest < 0 or score > held.score:
            held = Subtree(score, state, head, rest, below, -1)
        rest = cky.subtrees[rest].next
        cky.steps += 1
    return offer(cky, start, held)


cdef inline bint asks_first(Cky cky, int word) noexcept nogil:
    cdef const i32* starts = cky.links.starts
    return cky.links.ranks != NULL and (
        cky.links.child_starts[starts[word - 1]] < cky.links.child_starts[starts[word]]
    )


cdef inline f32 among_siblings(Cky cky, int arc, State state) noexcept nogil:
    return (
        cky.links.counts[arc * COUNTS + state.count]
        + cky.links.siblings[cky.links.sibling_starts[arc] + state.sibling]
    )


cdef inline f32 as_child(Cky cky, int item, int arc, int* chosen) noexcept nogil:
    """Choose the item's best subtree below `arc`. Returns their joint score."""
    cdef int subtree = cky.items[item].subtrees
    cdef f32 score, best = -INFINITY
    chosen[0] = cky.items[item].best
    if not asks_first(cky, cky.items[item].head):
        return cky.subtrees[chosen[0]].score + cky.links.scores[arc]
    while subtree >= 0:
        score = cky.links.children[cky.links.child_starts[arc] + cky.subtrees[subtree].state.first]
        score += cky.subtrees[subtree].score
        if score > best:
            best, chosen[0] = score, subtree
        subtree = cky.subtrees[subtree].next
        cky.steps += 1
    return best + cky.links.scores[arc]


cdef inline int offer(Cky cky, int start, Subtree new) except -1 nogil:
    """Keep `new` in the span whose items begin at `start`, unless its state has a better."""
    if cky.subtree_count == cky.room:
        cky.room = 2 * cky.room + 1024
        cky.items = <Item*>cky.reserve(ITEMS, cky.room * sizeof(Item))
        cky.subtrees = <Subtree*>cky.reserve(SUBTREES, cky.room * sizeof(Subtree))
    if cky.latest[new.head] < start:
        cky.latest[new.head] = cky.item_count
        cky.items[cky.item_count] = Item(new.head, -1, cky.subtree_count)
        cky.item_count += 1
    cdef Item* item = cky.items + cky.latest[new.head]
    cdef int place = item.subtrees
    cky.steps += 1
    while place >= 0 and not same(cky.subtrees[place].state, new.state):
        place = cky.subtrees[place].next
        cky.steps += 1
    if place < 0:
        place, new.next = cky.subtree_count, item.subtrees
        item.subtrees = place
        cky.subtree_count += 1
    elif new.score > cky.subtrees[place].score:
        new.next = cky.subtrees[place].next
    else:
        return 0
    cky.subtrees[place] = new
    if new.score > cky.subtrees[item.best].score:
        item.best = place
    return 0


cdef f32 read_tree(Cky cky, i32* heads) noexcept nogil:
    cdef Cell whole = cky.cells[2 * cky.size - 1]
    cdef int item, arc, subtree, top = -1
    cdef f32 score, best = -INFINITY
    for item in range(whole.start, whole.stop):
        arc = cky.arcs[cky.items[item].head * cky.size]
        if arc >= 0:
            score = as_child(cky, item, arc, &subtree)
            if cky.links.ranks:
                score += among_siblings(cky, arc, State(0, 0, 0))
            if score > best:
                best, top = score, subtree
    if top >= 0:
        trace(cky.subtrees, top, 0, heads)
    return best


cdef inline bint same(State a, State b) noexcept nogil:
    return a.sibling == b.sibling and a.count == b.count and a.first == b.first


cdef void trace(const Subtree* subtrees, int top, int above, i32* heads) noexcept nogil:
    heads[subtrees[top].head - 1] = above
    while subtrees[top].child >= 0:
        trace(subtrees, subtrees[top].child, subtrees[top].head, heads)
        top = subtrees[top].rest
