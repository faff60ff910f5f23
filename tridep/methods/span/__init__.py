"""Phrase structure on the networks' trunk: scores for spans, and CKY.

Stern, Andreas and Klein (2017), *A Minimal Span-Based Neural Constituency Parser*.

| Part | Source | Here |
|---|---|---|
| Scores of spans, and a unary chain as one label | The paper | `heads.spans` |
| The chart | The paper | `kernels.decoders.brackets` |
| Subtree substitution | Shi et al. 2021 | `train.substitution` |

Departures:

- A span's score is a dot product of its two ends, and only the chosen spans are labelled.
- Each span has a logistic loss of its own, so training needs no chart and no binary trees.
- The chart maximises the sum of probabilities less a threshold, and not that of logits.
"""
