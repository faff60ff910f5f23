"""Dependency trees written on one line."""

from tridep import Sentence


def tree(words):
    """From `form/UPOS/head/deprel`, with `/FEATS` if there are any. The lemma is the form."""
    rows = [[*word.split("/"), "_"][:5] for word in words.split()]
    forms, upos, heads, deprels, feats = map(list, zip(*rows))
    lemmas = [form.lower() for form in forms]
    return Sentence(forms, lemmas, upos, [], feats, list(map(int, heads)), deprels)
