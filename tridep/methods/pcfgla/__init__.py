"""Phrase structure by a PCFG with latent annotations.

Huang, Wong and Chao (2014), *Chinese Unknown Word Recognition for PCFG-LA Parsing*.

| Part | Source | Here |
|---|---|---|
| Split, merge and smooth | Section 2; Petrov et al. 2006 | `train.split_merge.SplitMerge` |
| Coarse-to-fine, max-rule-product | Petrov and Klein 2007 | `parser.PhraseParser.derive` |
| The baseline of word classes | Section 2 | `spelling.class_alone` |
| The character model | Section 3 | `spelling.characters` |
| Propagation | Section 4.1 | `train.graph_propagation.propagate` |
| Tags for raw words | Section 4.2.1 | `train.graph_lexicon.propagate_tags` |
| Their subtags | Section 4.2.2 | `train.graph_lexicon.propagate_subtags` |
| Interpolation | Section 4.3 | `lexicon.Lookup` |

Departures:

- A chain of unary rules is one rule, and the side to binarise from is chosen on dev.
- In the E step, a token's own counts are left out of the lexicon.
- The character model also reads each character's place, and the word's length and class.
- Only trigrams around rare and unknown words are vertices. A vertex takes its neighbours among the
  labelled ones, and its features include the adjacent words alone and the word's start and class.

Extensions:

- `spelling.signature` adds a word's ending to its class.
- A product of grammars (Petrov 2010).
- `train.self_training`: the product's trees of raw text (Huang, Harper and Petrov 2010). EM goes
  on from the treebank's grammar, where they train anew.
"""
