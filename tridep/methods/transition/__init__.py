"""The method of `--preset fast`: one greedy pass with a stack and a queue.

De Lhoneux, Stymne and Nivre (2017) give the system, arc-hybrid with a swap, and its oracle.

| Part | Here |
|---|---|
| The four moves | `Configuration.allows` and `apply`, in `kernels.dependency.arc_hybrid` |
| The static oracle for swaps | `Configuration.order_by` |
| The dynamic oracle for other moves | `Configuration.find_costs` and `give_up` |
| Training with exploration | `train.method.train_moves`, `kernels.dependency.transition.learn` |
| Features, after Zhang and Nivre (2011) | `train.templates` |

Departures:

- Moves are scored by a linear classifier with hashed features, and not by a network. Its loss is
  the softmax over all the cheapest moves.
- A second classifier labels each new arc, for later moves to see. The labeller of the finished
  tree has the last word.
- The root takes one child. The oracle counts only the heads that are known, so it also steers a
  parse around given heads: `parser.TransitionParser.parse_around`.
- With `--backward`, the parser reads from the last word to the first.
"""
