"""Structured boosting: Wang, Lin and Schuurmans (2007), "Simple Training of Dependency Parsers
via Structured Boosting".

Section 3, the local examples     `train.pairs.Pairs`
Section 4, dynamic features       `train.arcs.Arcs.relatives`, and `LinkDecoder` in parsing
Section 5, the procedure          `train.method.boost`, with `train.rules`
Section 6, the features           `train.templates.STATIC` and `DYNAMIC`
Section 6, local training         `train.regression.Regression`
Section 6, the parser             `kernels.decoders.cky`, through `parser.LinkParser`

Departures that a flag undoes:
- The rule `mistakes` parses with a margin, makes a new example of each wrong arc, and has a
  larger λ. `--rule additive` is the paper's.
- There are more templates, but for `--templates paper`.
- Only the pairs that the pruner keeps are examples, but for `--pairs all`.

Departures that stay:
- The parser chooses among the pruner's arcs, and is exact for the dynamic features.
- A feature must occur twice. One that several tag pairs have keeps a single weight, where the
  paper fits a separate model for each tag pair.
- A fit is a fixed number of sweeps of coordinate descent, from the last round's weights.
"""
