"""How far a score on a sample of sentences may lie from the score on all such text."""

import numpy as np
from numpy.typing import ArrayLike

_Z = 1.96  # of a two-sided 95% interval
_STUDENT = (_Z, 2.372, 2.823, 2.556, 1.590)  # Student's t, in powers of 1 / degrees of freedom


def margin(counts: ArrayLike) -> float:
    """Half the width of a 95% interval in points, given (right, total) for each sentence.

    Errors come in clusters, so the unit is the sentence. A few sentences may happen to agree,
    so the margin is at least that of independent words (Agresti and Coull 1998).
    """
    right, total = np.asarray(counts, float).reshape(-1, 2).T
    share = (right.sum() + 2) / (total.sum() + 4)
    least = 100 * _Z * np.sqrt(share * (1 - share) / (total.sum() + 4))
    return float(min(100, max(ratio_margin(right, total), least)))


def ratio_margin(parts: np.ndarray, totals: np.ndarray) -> float:
    """Student's margin for the ratio of their sums, in points. A part may be a loss."""
    parts, totals = parts[totals > 0], totals[totals > 0]
    if (freedom := len(totals) - 1) < 1:
        return 100.0
    residues = parts - totals * parts.sum() / totals.sum()
    error = np.sqrt(residues @ residues * len(totals) / freedom) / totals.sum()
    return float(100 * error * sum(term / freedom**power for power, term in enumerate(_STUDENT)))


def with_margin(score: float, margin: float) -> str:
    """`61.0 ± 9`, or `88.6 ± 0.6`."""
    return f"{score:.1f} ± {margin:.{int(margin < 3)}f}"
