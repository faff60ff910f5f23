"""The default method: a graph parser, trained on the structured hinge loss.

Wang, Schuurmans and Lin (2008), *Semi-supervised Convex Training for Dependency Parsing*, give
the supervised objective. The method `convex` adds their term for raw text.

| Part | Source | Here |
|---|---|---|
| Hinge loss, with a cost for each wrong head | Their equation 5 | `train.method.train_parts` |
| Subgradient steps | The same | `dependency.train.updates.Subgradient` |
| Passive-aggressive steps | Crammer et al. 2006 | `dependency.train.updates.PassiveAggressive` |
| Siblings and grandparents | Koo and Collins 2010 | `kernels.decoders.koo_collins` |
| Crossing arcs | McDonald and Pereira 2006 | `kernels.decoders.climbing` |

Departures:

- The paper scores arcs alone. Here siblings, grandparents and crossing arcs have scores too.
- The usual steps are passive-aggressive, and the model is the mean of the weights over all steps.
- The decoder sees only the arcs that a pruner keeps, and adds in the pruner's scores.
- Features are hashed, and in training some words are read as unknown.
- A head that the treebank leaves blank costs nothing: the gold tree is the best that fits the rest.
- A separate classifier labels the finished tree.
"""
