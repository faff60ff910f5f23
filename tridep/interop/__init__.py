"""Bridges to other libraries, each of which is imported only when it is used."""

from tridep.interop.token_lists import from_conllu, to_conllu

__all__ = ["from_conllu", "to_conllu"]
