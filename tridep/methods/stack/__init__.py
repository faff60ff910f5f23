"""Stacking: a graph parser that sees the tree of another parser, its guide.

Martins, Das, Smith and Xing (2008), *Stacking Dependency Parsers*, as Søgaard and Rishøj (2010)
use it in their section 2.3.

| Part | Here |
|---|---|
| Level 0 predicts the treebank by cross-validation | `train.method.cross_validate` |
| The feature sets A to E | `guides.FEATURE_SETS`, on the atoms of `guides.guided` |
| Level 1 | `train.method.train_graph` |

Departures:

- The usual guide is a network, an extension. `--guide transition` stands for MaltParser.
- Level 1 is the parser of the method `svm`, and scores grandparents too unless `--order` is lower.
- The pruner and the labeller see the guide's tree too.
- There are four folds, not two.
"""
