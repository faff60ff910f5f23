"""Nearest-neighbour graphs (Subramanya et al. 2010), and label propagation over them with a
sparsity penalty (Das and Smith 2012)."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize
from scipy.sparse import csr_array, diags_array, vstack
from threadpoolctl import threadpool_limits

from tridep.arrays import F32, F64, Mask

NEIGHBOURS = 5
SHORTLIST = 4 * NEIGHBOURS
HOLDERS = 50  # of one feature, that it can propose as neighbours
BLOCK_VERTICES = 2_000
ITERATIONS = 100
WARM_UP_STEPS = 10
TOLERANCE = 2e-3


class Penalties(NamedTuple):
    """The paper's mu and lambda."""

    smoothness: float
    sparsity: float


def pmi_vectors(counts: csr_array) -> csr_array:
    """Rows of unit length, of the positive pointwise mutual information of vertex and feature."""
    cells = counts.tocoo()
    expected = counts.sum(axis=1)[cells.row] * counts.sum(axis=0)[cells.col] / counts.sum()
    pmi = np.maximum(np.log(cells.data / expected), 0)
    lengths = np.sqrt(np.bincount(cells.row, pmi**2)) + 1e-12
    values = (pmi / lengths[cells.row]).astype(np.float32)
    return csr_array((values, (cells.row, cells.col)), shape=counts.shape)


def neighbour_graph(vectors: csr_array, labelled: Mask) -> csr_array:
    """Symmetric cosines between each vertex and its nearest labelled ones. Among all vertices, the
    nearest to an unknown word's trigram would be other trigrams of that word.

    Shared features propose a shortlist, which exact cosines then rank. A common feature proposes
    only its strongest holders, so that the work is linear in the vertices.
    """
    among = np.flatnonzero(labelled)
    holders = _largest(vectors[among].T.tocsr(), HOLDERS)
    found = []
    for first in range(0, vectors.shape[0], BLOCK_VERTICES):
        block = vectors[first : first + BLOCK_VERTICES]
        pairs = _largest(block @ holders, SHORTLIST).tocoo()
        rows, others = pairs.row, among[pairs.col]
        cosines = block[rows].multiply(vectors[others]).sum(axis=1) * (rows + first != others)
        exact = csr_array((cosines, (rows, others)), shape=(block.shape[0], vectors.shape[0]))
        found.append(_largest(exact, NEIGHBOURS))
    graph = vstack(found, format="csr")
    return graph.maximum(graph.T).tocsr()


def _largest(matrix: csr_array, count: int) -> csr_array:
    """Only the `count` largest entries of each row. None may be negative."""
    rows = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    # Positive floats sort like their bits, so one integer holds the row and the value.
    order = np.argsort((rows << 32) - matrix.data.astype(np.float32).view(np.int32), kind="stable")
    kept = order[np.arange(len(rows)) - matrix.indptr[rows] < count]
    return csr_array((matrix.data[kept], (rows[kept], matrix.indices[kept])), shape=matrix.shape)


def propagate(graph: csr_array, seeds: F32, labelled: Mask, penalties: Penalties) -> F32:
    """The q >= 0 that minimises |q - seeds|^2 on labelled vertices + 2 mu w |q_i - q_k|^2 on edges
    + lambda sum(q). Each label is a problem of its own."""
    laplacian = diags_array(graph.sum(axis=1)) - graph
    form = diags_array(labelled + 1e-9) + 2 * penalties.smoothness * laplacian
    scale = form.diagonal() ** -0.5  # a unit diagonal converges in far fewer steps
    form = (diags_array(scale) @ form @ diags_array(scale)).tocsr()
    measures = np.zeros_like(seeds)
    with threadpool_limits(1):  # threads would change the order of sums
        for label in np.flatnonzero(seeds.any(axis=0)):
            pull = (seeds[:, label] * labelled - penalties.sparsity / 2) * scale
            measures[:, label] = _minimise(form, pull) * scale
    return measures


def _minimise(form: csr_array, pull: F64) -> F64:
    """The z >= 0 with the least z' form z - 2 pull' z.

    Most of z stays zero, and L-BFGS-B pays for every variable. So Jacobi steps find those that
    move, and L-BFGS-B takes only them, and again with any others that its result then pulls on.
    """
    z = np.zeros_like(pull)
    for _ in range(WARM_UP_STEPS):
        z = np.maximum(z - form @ z + pull, 0)
    moving = z > TOLERANCE
    z *= moving
    while moving.any():
        z[moving] = _lbfgsb(form[moving][:, moving], pull[moving], z[moving])
        pulled = ~moving & (pull - form @ z > TOLERANCE)
        if not pulled.any():
            break
        moving |= pulled
    return z


def _lbfgsb(form: csr_array, pull: F64, start: F64) -> F64:
    def objective(z: F64) -> tuple[float, F64]:
        derivative = form @ z - pull
        return float(z @ (derivative - pull)), 2 * derivative

    result = minimize(
        objective,
        start,
        jac=True,
        method="L-BFGS-B",
        bounds=Bounds(0, np.inf),
        options={"maxiter": ITERATIONS, "maxcor": 3, "gtol": TOLERANCE},
    )
    return result.x
