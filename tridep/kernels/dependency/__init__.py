"""Scores, pruning and labels of arcs."""
