"""Coordinate descent for weighted three-class logistic regression over word pairs.

Link 2p is the left link of pair p and link 2p + 1 its right one. `pairs[p]` holds the odds of
those two against no link, the pair's weight, and its true link: 0, 1, or -1 for none.
"""

from libc.math cimport copysign, exp, fabs, log1p

from tridep.kernels.types cimport f32, f64, i32, i64
from tridep.kernels.cpu cimport td_prefetch

cdef f64 LONGEST_STEP = 4, SHORTEST_STEP = 1e-3
cdef f32 ONE = 1
cdef i64 AHEAD = 12  # links to prefetch
cdef Py_ssize_t FEATURES_AHEAD = 3


cdef inline (f64, f64) derivatives(
    const f32[:, ::1] pairs, const i32* links, i64 count
) noexcept nogil:
    cdef f64 derivative = 0, curvature = 1e-12
    cdef f32 chance
    cdef const f32* pair
    cdef i64 i
    for i in range(count):
        td_prefetch(&pairs[links[min(i + AHEAD, count - 1)] >> 1, 0])
        pair = &pairs[links[i] >> 1, 0]
        chance = pair[links[i] & 1] / (ONE + pair[0] + pair[1])
        derivative += pair[2] * (chance - (pair[3] == links[i] & 1))
        curvature += pair[2] * chance * (ONE - chance)
    return derivative, curvature


def gradient(const f32[:, ::1] pairs, const i32[::1] links):
    """The derivative of the weighted log loss by the weight of a feature of these `links`."""
    return derivatives(pairs, &links[0], links.shape[0])[0]


def descend(
    f32[:, ::1] pairs, const i64[::1] starts, const i32[::1] links, f64[::1] weights,
    const i32[::1] features, f64 penalty,
):
    """One step on each of the `features`. Feature f is in `links[starts[f]:starts[f + 1]]`.

    A weight is Goodman's (2004) non-negative weight for the link, less that for the other two
    classes. At most one is above zero, and a step on it stops at zero. The step is Newton's,
    shortened so that the loss cannot rise: curvature grows at most e-fold in a unit.
    """
    cdef Py_ssize_t turn, last = features.shape[0] - 1
    cdef i64 i
    cdef int f, ahead
    cdef f64 derivative, curvature, side, step
    cdef f32 factor
    with nogil:
        for turn in range(features.shape[0]):
            f = features[turn]
            # Most features have a few links, so the loads of those to come must overlap.
            ahead = features[min(turn + 3 * FEATURES_AHEAD, last)]
            td_prefetch(&starts[ahead])
            td_prefetch(&weights[ahead])
            td_prefetch(&links[starts[features[min(turn + 2 * FEATURES_AHEAD, last)]]])
            ahead = features[min(turn + FEATURES_AHEAD, last)]
            for i in range(starts[ahead], min(starts[ahead] + AHEAD, starts[ahead + 1])):
                td_prefetch(&pairs[links[i] >> 1, 0])
            derivative, curvature = derivatives(pairs, &links[starts[f]], starts[f + 1] - starts[f])
            if weights[f] == 0 and fabs(derivative) <= penalty:
                continue
            side = copysign(1, weights[f] if weights[f] else -derivative)
            derivative = side * derivative + penalty
            step = -copysign(min(log1p(fabs(derivative) / curvature), LONGEST_STEP), derivative)
            step = side * max(step, -fabs(weights[f]))
            if fabs(step) < SHORTEST_STEP and step != -weights[f]:
                continue
            weights[f] += step
            factor = exp(step)
            for i in range(starts[f], starts[f + 1]):
                pairs[links[i] >> 1, links[i] & 1] *= factor
