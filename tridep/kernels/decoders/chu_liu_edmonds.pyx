"""The Chu-Liu-Edmonds decoder in O(n²), with a single root.

Arcs from the root are chosen last (Gabow and Tarjan 1984): the words are contracted until
one node is left, and only that node attaches to the root.
"""

import numpy as np

from libc.math cimport INFINITY, fabs

from tridep.kernels.types cimport f64

cdef struct Arc:
    f64 score  # less the scores of the arcs that it would displace
    i32 head, dependent

# Words are nodes 1..n, and each contracted cycle is a further node.
cdef struct Node:
    Arc chosen
    i32 parent  # the cycle that it became part of
    i32 row  # of the arcs that enter it
    bint on_path, displaced


def chu_liu_edmonds(const f32[:, ::1] scores):
    """The heads of the best tree and its score, or minus infinity if there is none.

    `scores[d, h]` is the score of the arc from h to d; row 0 is unused.
    """
    result = np.zeros(scores.shape[0], np.int32)
    cdef i32[::1] heads = result
    cdef Scratch scratch = Scratch()
    cdef f32 score
    with nogil:
        score = best_spanning(scratch, &scores[0, 0], scores.shape[0] - 1, &heads[0])
    return result[1:], score


cdef f32 best_spanning(
    Scratch scratch, const f32* scores, int n, i32* heads
) except? FAILED nogil:
    """Write `heads[1..n]`, always a tree. Uses scratch buffers 0 to 2."""
    cdef int size = n + 1, count = n, node = 1, member, head, word
    cdef Arc* arcs = <Arc*>scratch.reserve(0, sizeof(Arc) * size * size)
    cdef Node* nodes = <Node*>scratch.reserve(1, sizeof(Node) * 2 * size)
    cdef i32* top = <i32*>scratch.reserve(2, sizeof(i32) * size)  # the node that holds a word
    cdef Arc* entering
    cdef f32 total = 0
    copy_arcs(scores, size, arcs)
    for word in range(size):
        top[word] = word
        nodes[word] = Node(Arc(0, 0, 0), 0, word, False, False)
    while True:
        entering = arcs + nodes[node].row * size
        head = 0
        for word in range(1, size):
            if top[word] != node and (head == 0 or entering[word].score > entering[head].score):
                head = word
        nodes[node].chosen, nodes[node].on_path = entering[head], True
        if head == 0:
            break
        if nodes[top[head]].on_path:
            count += 1
            contract(nodes, arcs, top, size, node, count)
            node = count
        else:
            node = top[head]
    for node in range(count, 0, -1):
        if not nodes[node].displaced:
            member = nodes[node].chosen.dependent
            heads[member] = nodes[node].chosen.head
            total += scores[member * size + heads[member]]
            while member != node:
                nodes[member].displaced = True
                member = nodes[member].parent
    return total


cdef void copy_arcs(const f32* scores, int size, Arc* arcs) noexcept nogil:
    """A forbidden arc gets a score below that of any tree, as infinities cannot be subtracted."""
    cdef f64 largest = 1
    cdef int i
    for i in range(size, size * size):
        if scores[i] > -INFINITY and i // size != i % size:
            largest = max(largest, fabs(scores[i]))
    for i in range(size, size * size):
        arcs[i] = Arc(
            scores[i] if scores[i] > -INFINITY else -4 * size * largest, i % size, i // size
        )


cdef void contract(Node* nodes, Arc* arcs, i32* top, int size, int last, int cycle) noexcept nogil:
    """Make the cycle through `last` into the node `cycle`, which takes over the row of `last`."""
    cdef Arc* merged = arcs + nodes[last].row * size
    cdef Arc arc
    cdef int word, member = last
    nodes[cycle] = Node(Arc(0, 0, 0), 0, nodes[last].row, False, False)
    while nodes[member].parent == 0:
        nodes[member].parent = cycle
        for word in range(size):
            arc = arcs[nodes[member].row * size + word]
            arc.score -= nodes[member].chosen.score
            if member == last or arc.score > merged[word].score:
                merged[word] = arc
        member = top[nodes[member].chosen.head]
    for word in range(1, size):
        if nodes[top[word]].parent == cycle:
            top[word] = cycle
