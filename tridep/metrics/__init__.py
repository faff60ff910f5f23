"""Scores of parses against a treebank."""

from tridep.metrics.evaluation import evaluate
from tridep.metrics.scores import PhraseScores, Scores
from tridep.metrics.significance import paired_p_value

__all__ = ["PhraseScores", "Scores", "evaluate", "paired_p_value"]
