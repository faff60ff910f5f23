"""Convex training: Wang, Schuurmans and Lin (2008), *Semi-supervised Convex Training for
Dependency Parsing*.

| Section | What | Here |
|---|---|---|
| 3 and 4 | The structured hinge, equations 5 and 7 | `train.hinge.ArcHinge` |
| 5.1 | Least squares on raw sentences, equation 8 | `train.objective.LeastSquares` |
| 5.1 | The constraints on Y, and its QP | `train.qp.Projector` |
| 5.2 and 6 | Equation 10, by stochastic steps | `train.solver.Solver` |
| 7.1 | Word pairs and tag pairs | `train.method.PAIRS` |
| 7.2 | The choice of α and λ on dev | `train.method.train` |

Extensions:

- Trees are scored by siblings and grandparents too, over a pruner's arcs: `train.hinge.PartHinge`.
  `--features pairs` is the paper's.
- With a teacher, its trees go under the hinge, and `train.objective.TeacherPull` takes the place
  of least squares. Labelled and raw sentences then take short turns.

Departures:

- Y has a row for the root, without which a sentence of one or two words has no solution.
- The labelled steps carry the whole regulariser, so that λ changes no step's length.
- A step on a raw sentence is cut back if it passes that sentence's minimum.
- The model is the mean of θ over the later passes, but for `--average false`.
- λ may be 0, and stays so unless least squares clearly wins on dev.
- The paper's pairs are joined with direction and distance.
- OSQP stands in for CPLEX, and Eisner's algorithm for CKY, but for `--decoder cky`.
- The finished parser chooses among a pruner's arcs.
"""
