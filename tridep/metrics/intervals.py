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
    pairs = np.asarray(counts, float).reshape(-1, 2)
    right, total = pairs[pairs[:, 1] > 0].T
    if len(total) < 2:
        return 100.0
    words, freedom = total.sum(), len(total) - 1
    residues = right - total * right.sum() / words
    error = np.sqrt(residues @ residues * len(total) / freedom) / words
    student = sum(term / freedom**power for power, term in enumerate(_STUDENT))
    share = (right.sum() + 2) / (words + 4)
    least = _Z * np.sqrt(share * (1 - share) / (words + 4))
    return float(min(100, 100 * max(student * error, least)))


def with_margin(score: float, margin: float) -> str:
    """`61.0 ± 9`, or `88.6 ± 0.6`."""
    return f"{score:.1f} ± {margin:.{int(margin < 3)}f}"
