"""Structured boosting: Wang, Lin and Schuurmans (2007), *Simple Training of Dependency Parsers
via Structured Boosting*.

| Section | What | Here |
|---|---|---|
| 3 | The local examples | `train.pairs.Pairs` |
| 4 | Dynamic features | `train.arcs.Arcs.relatives`, and `kernels.dependency.linking` in parsing |
| 5 | The procedure | `train.method.boost`, with `train.rules` |
| 6 | The features | `train.templates.STATIC` and `DYNAMIC` |
| 6 | Local training | `train.regression.Regression` |
| 6 | The parser | `kernels.decoders.cky`, through `parser.LinkParser` |

Extensions:

- The rule `mistakes` parses with a margin, makes a new example of each wrong arc, and has a
  larger λ. `--rule additive` is the paper's.
- There are more templates, but for `--templates paper`.

Departures:

- Only the pairs that a pruner keeps are examples, but for `--pairs all`.
- The parser chooses among the pruner's arcs, and is exact for the dynamic features.
- A feature must occur twice. One that several tag pairs have keeps a single weight, where the
  paper fits a separate model for each tag pair.
- A fit is a fixed number of sweeps of coordinate descent, from the last round's weights.
"""
