"""Predictions of a forest of decision trees."""

import numpy as np

from tridep.kernels.types cimport f32, i32, u8

cdef enum:
    FEATURE, THRESHOLD, LOW, HIGH


def sum_leaves(
    const i32[::1] roots, const i32[:, ::1] nodes, const i32[::1] classes, const f32[::1] shares,
    int count, const u8[::1] is_category, const i32[:, ::1] points,
):
    """For each point, the sum over the trees of each class's share. See `DecisionForest`."""
    result = np.zeros((points.shape[0], count), np.float32)
    cdef f32[:, ::1] sums = result
    cdef Py_ssize_t tree, point, entry
    cdef const i32* node
    cdef int value
    cdef bint goes_high
    with nogil:
        for tree in range(roots.shape[0]):
            for point in range(points.shape[0]):
                node = &nodes[roots[tree], 0]
                while node[FEATURE] >= 0:
                    value = points[point, node[FEATURE]]
                    if is_category[node[FEATURE]]:
                        goes_high = value == node[THRESHOLD]
                    else:
                        goes_high = value > node[THRESHOLD]
                    node = &nodes[node[LOW + goes_high], 0]
                for entry in range(node[LOW], node[HIGH]):
                    sums[point, classes[entry]] += shares[entry]
    return result
