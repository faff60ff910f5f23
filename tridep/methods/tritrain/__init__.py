"""Three parsers, and tri-trained classifiers that combine their trees.

Søgaard and Rishøj (2010), *Semi-supervised Dependency Parsing Using Generalized Tri-training*.
`--triad paper --classes offsets` is their system.

| Part | Source | Here |
|---|---|---|
| mst2, malt/mst2 and malt/mst1 | Section 2.3 | `train.method.train_triad` |
| Points for attachment and labels | Section 2.4 | `train.level_two.offsets` |
| Generalized tri-training | Section 2.5, figure 1 | `train.algorithms.tri_training` |
| The forest's weights, decoded | Sections 2.1 and 3.2 | `parser.TriadParser.combine` |
| Baselines | Section 3.3 | `train.algorithms.LEARNERS` |

Departures:

- The parsers are those of the methods `svm` and `transition`, and not MSTParser and MaltParser.
- Figure 1 empties the set of agreed points at each point. Here it is emptied once a round.
- Equal points are counted, and the classifiers learn from the counts.
- The triad's vote breaks the forest's ties.

Extensions, which are the defaults:

- `train.level_two.proposals`: the classifiers judge the heads and labels that the triad proposes.
  Their trees are pruned, and the vote is added to the forest's weights.
- `train.method.no_worse_than_members`: a parser of the triad that wins on dev is kept alone.
- The strong triad has networks, grandparents and word clusters.
"""
