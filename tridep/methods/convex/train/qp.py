"""The step on Y of convex training: one quadratic program for each raw sentence."""

from functools import lru_cache
from threading import Lock
from types import ModuleType
from typing import Any

import numpy as np
from scipy import sparse

from tridep.arrays import F32, F64, Mask
from tridep.errors import TridepError

SETTINGS = {
    "verbose": False,
    "eps_abs": 5e-4,
    "eps_rel": 0,
    "max_iter": 20_000,
    "check_termination": 4,
    "rho": 5.0,
    "scaling": 0,
    "adaptive_rho": False,  # it would make a result depend on the sentences before
}
# A solve swaps the handler of Ctrl-C, and keeps the old one in a global. Of two solves at once,
# the later would put back the other's, for the rest of the process.
_SOLVING = Lock()


def require_osqp() -> ModuleType:
    try:
        import osqp
    except ImportError:
        raise TridepError("the method convex needs OSQP. Run `pip install osqp`.") from None
    return osqp


@lru_cache(128)
def arc_mask(words: int) -> Mask:
    """The arcs among the cells `[dependent, head]`. Position 0 is the root."""
    mask = ~np.eye(words + 1, dtype=bool)
    mask[0] = False
    return mask


def chain(words: int) -> F32:
    """The Y in which each word's head is its left neighbour."""
    return np.eye(words + 1, k=-1, dtype=np.float32)[arc_mask(words)].reshape(words, words)


class Projector:
    """Finds the Y nearest to a sentence's scores. It keeps a solver for each length.

    Row d of either holds the arcs into word d + 1, in the order of `arc_mask`, so no word heads
    itself. Y lies in [0, 1], a row sums to 1, and two opposite arcs sum to at most 1.
    """

    def __init__(self) -> None:
        self._solvers: dict[int, Any] = {}

    def nearest(self, scores: np.ndarray) -> F32:
        if not np.isfinite(scores).all():
            raise TridepError("training diverged: a score is not finite. Use a smaller --step.")
        words = len(scores)
        if words not in self._solvers:
            self._solvers[words] = _solver(words)
        solver = self._solvers[words]
        # A row's sum is fixed, so a shift of its scores changes nothing.
        shifted = scores.astype(np.float64) - _thresholds(scores)
        solver.update(q=-shifted.ravel())
        # The answer without the rule on opposite arcs, which seldom binds.
        duals = np.zeros(solver.m)
        duals[: words * words] = np.minimum(shifted, 0).ravel()
        solver.warm_start(x=np.maximum(shifted, 0).ravel(), y=duals)
        with _SOLVING:
            result = solver.solve(raise_error=False)
        statuses = require_osqp().SolverStatus
        if result.info.status_val == statuses.OSQP_SIGINT:
            raise KeyboardInterrupt
        if result.info.status_val != statuses.OSQP_SOLVED:
            raise TridepError(
                f"OSQP failed on a raw sentence of {words} words: {result.info.status}. "
                "Use a smaller --step or a larger --alpha."
            )
        return result.x.reshape(words, words).clip(0, 1).astype(np.float32)


def _thresholds(scores: np.ndarray) -> F64:
    """For each row, the level above which its scores sum to 1."""
    sums = np.cumsum(np.sort(scores)[:, ::-1], axis=1, dtype=np.float64)
    return ((sums - 1) / np.arange(1, len(scores) + 1)).max(axis=1, keepdims=True)


def _solver(words: int) -> Any:
    cells = np.zeros((words + 1, words + 1), int)
    cells[arc_mask(words)] = np.arange(words * words)
    one, other = np.triu_indices(words, 1)
    arcs = sparse.identity(words * words, format="csr")
    sums = sparse.kron(sparse.identity(words), np.ones((1, words)))
    opposites = arcs[cells[one + 1, other + 1]] + arcs[cells[other + 1, one + 1]]
    lower = np.repeat([0, 1, -np.inf], [words * words, words, len(one)])
    constraints = sparse.csc_matrix(sparse.vstack([arcs, sums, opposites]))
    solver = require_osqp().OSQP()
    solver.setup(
        arcs.tocsc(), np.zeros(words * words), constraints, lower, np.ones(len(lower)), **SETTINGS
    )
    return solver
