"""Crossing arcs, by hill-climbing from a chart's tree (McDonald and Pereira 2006)."""

from tridep.kernels.decoders.koo_collins cimport Arc, grandparents

cdef enum:
    SWEEPS = 3
    WALK = 16  # scratch buffers, after the chart's own
    CROSSES

cdef f32 SLACK = 1.0  # the most that siblings and grandparents are hoped to make up for
cdef f32 LEAST_GAIN = 1e-4  # above rounding error, so that no tie moves


cdef inline int head_of(ArcChart chart, int word) noexcept nogil:
    return chart.arcs[chart.chosen[word]].head


cdef f32 family_score(ArcChart chart, int head) noexcept nogil:
    """The parts of all the chosen arcs from `head`."""
    cdef int g = chart.chosen[head] - chart.first[head], side, i, previous
    cdef const Arc* arc
    cdef f32 score = 0
    for side in range(2 * head, 2 * head + 2):
        previous = 0
        for i in range(chart.sides[side], chart.sides[side + 1]):
            arc = chart.arcs + chart.children[i]
            if chart.chosen[arc.dependent] == chart.children[i]:
                score += chart.parts[arc.parts + previous * grandparents(chart, head) + g]
                score += arc.bonus
                previous = arc.rank + 1
    return score


cdef int number_subtree(
    ArcChart chart, int head, int number, i32* enter, i32* leave
) noexcept nogil:
    cdef int i, word
    enter[head] = number
    number += 1
    for i in range(chart.sides[2 * head], chart.sides[2 * head + 2]):
        word = chart.arcs[chart.children[i]].dependent
        if chart.chosen[word] == chart.children[i]:
            number = number_subtree(chart, word, number, enter, leave)
    leave[head] = number
    return number


cdef i32* mark_crossing(ArcChart chart) except NULL nogil:
    """For each word, whether its chosen arc spans a word that the head does not dominate."""
    cdef i32* enter = <i32*>chart.reserve(WALK, 2 * (chart.n + 1) * sizeof(i32))
    cdef i32* crosses = <i32*>chart.reserve(CROSSES, (chart.n + 1) * sizeof(i32))
    cdef i32* leave = enter + chart.n + 1
    cdef int word, head, inner, outside
    number_subtree(chart, 0, 0, enter, leave)
    for word in range(1, chart.n + 1):
        head, outside = head_of(chart, word), 0
        for inner in range(min(head, word) + 1, max(head, word)):
            outside |= (enter[inner] < enter[head]) | (enter[inner] >= leave[head])
        crosses[word] = outside
    return crosses


cdef f32 crossing_score(ArcChart chart) except? FAILED nogil:
    cdef const i32* crosses = mark_crossing(chart)
    cdef f32 score = 0
    cdef int word
    for word in range(1, chart.n + 1):
        if crosses[word]:
            score += chart.arcs[chart.chosen[word]].crossing
    return score


cdef f32 tree_score(ArcChart chart) except? FAILED nogil:
    cdef f32 score = crossing_score(chart)
    cdef int head
    for head in range(chart.n + 1):
        score += family_score(chart, head)
    return score


cdef inline bint dominates(ArcChart chart, int word, int below) noexcept nogil:
    while below and below != word:
        below = head_of(chart, below)
    return below == word


cdef int climb(ArcChart chart) except -1 nogil:
    """Give words other heads, one at a time, while the tree's score rises. The root stays."""
    cdef f32 crossing = crossing_score(chart)
    cdef int word, _sweep
    cdef bint moved
    for _sweep in range(SWEEPS):
        moved = False
        for word in range(1, chart.n + 1):
            if head_of(chart, word) and chart.first[word + 1] - chart.first[word] > 1:
                if improve(chart, word, crossing):
                    moved, crossing = True, crossing_score(chart)
        if not moved:
            break
    return 0


cdef inline f32 moved_score(ArcChart chart, int word, int old_head, int new_head) noexcept nogil:
    """All the parts that change when `word` moves."""
    return family_score(chart, word) + family_score(chart, old_head) + family_score(chart, new_head)


cdef bint improve(ArcChart chart, int word, f32 crossing) except -1 nogil:
    cdef int old = chart.chosen[word], best = old, old_head = chart.arcs[old].head, a, head
    cdef f32 bar = chart.arcs[old].own + chart.arcs[old].bonus + min(<f32>0, crossing) - SLACK
    cdef f32 gain, best_gain = LEAST_GAIN
    for a in range(chart.first[word], chart.first[word + 1]):
        head = chart.arcs[a].head
        if a == old or head == 0:
            continue
        if chart.arcs[a].own + chart.arcs[a].bonus + chart.arcs[a].crossing < bar:
            continue
        if dominates(chart, word, head):
            continue
        gain = -moved_score(chart, word, old_head, head)
        chart.chosen[word] = a
        gain += moved_score(chart, word, old_head, head)
        # Finding what crosses takes a walk of the tree, so only a promising move gets one.
        if gain + max(<f32>0, chart.arcs[a].crossing) - min(<f32>0, crossing) > best_gain:
            gain += crossing_score(chart) - crossing
            if gain > best_gain:
                best, best_gain = a, gain
        chart.chosen[word] = old
    chart.chosen[word] = best
    return best != old
