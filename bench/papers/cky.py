"""How the time of CKY and of Eisner's algorithm grows with the length of a sentence.

    python -m bench.papers.cky

Scores are random and no arc is pruned. A power is the derivative of log time against log length.
"""

import time
import timeit
from functools import partial

import numpy as np

from tridep.kernels.decoders.eisner import eisner
from tridep.methods.convex.train.hinge import LONGEST_CKY, cky

LENGTHS = (10, 20, 40, LONGEST_CKY, 200, 400, 800)


def main() -> None:
    random, last = np.random.default_rng(0), {}
    print("| Words | CKY, ms | Power | Eisner, ms | Power |")
    for words in LENGTHS:
        scores, cells = random.normal(size=(words + 1, words + 1)).astype(np.float32), []
        for decode in (cky, eisner):
            if decode is cky and words > LONGEST_CKY:
                cells += ["", ""]
                continue
            calls = max(1, 400 // words)
            timer = timeit.Timer(partial(decode, scores), timer=time.process_time)
            point = np.array([words, min(timer.repeat(5, calls)) / calls])
            growth = np.log(point / last.get(decode, np.nan))
            cells += [f"{1000 * point[1]:.3g}", f"{growth[1] / growth[0]:.1f}".replace("nan", "")]
            last[decode] = point
        print(f"| {words} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
