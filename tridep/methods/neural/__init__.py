"""`accurate` and `best`: a BiLSTM with heads for tags, arcs and labels.

Dozat and Manning (2017), *Deep Biaffine Attention for Neural Dependency Parsing*.

| Part | Source | Here |
|---|---|---|
| The BiLSTM | The paper | `nn.network` |
| Scores of arcs and labels | The paper | `heads.arcs`, `heads.labels` |
| Adversarial perturbation | Miyato et al. 2017 | `nn.train.loop` |
| Word swaps | Gulordava et al. 2018 | `nn.train.corpus` |
| Subtree substitution | Shi et al. 2021 | `train.substitution` |

Departures:

- A word is the sum of its features' embeddings, and tags come from the same states.
- The LSTM's input and forget gates are coupled, and all products are quantised.
- Arcs have learned scores for distance, and labels a small hidden layer, in place of the matrices.
- The scores are added to those of the method `svm`, unless a teacher taught the network.
"""
