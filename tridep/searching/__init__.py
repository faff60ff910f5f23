"""Search in dependency trees, with the patterns of Semgrex (Chambers et al. 2007)."""

from tridep.searching.api import Match, search

__all__ = ["Match", "search"]
