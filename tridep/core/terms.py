"""A user's terms: words that stay whole, with any lemma and UPOS that they are to get."""

from collections.abc import Collection, Iterable

import numpy as np

from tridep import limits
from tridep.core.key_map import KeyMap
from tridep.core.lexicon_file import Entry, read_entries
from tridep.errors import InputError, warn
from tridep.formats.files import FilePath, source_name
from tridep.kernels.forms import fold_word
from tridep.kernels.hashing import KeyIndex, hash_beginnings, hash_text
from tridep.sentence import BLANK


class Terms:
    """`entries` has each by its folded form, and also with a capital, as it opens a sentence.

    `beginnings` has the hash of every beginning of a form, with 1 for a whole form.
    """

    def __init__(self, entries: Iterable[Entry]) -> None:
        self.listed = list(entries)
        self.entries: dict[str, Entry] = {}
        forms = [" ".join(fold_word(entry.form).split()) for entry in self.listed]
        capitalised = [form[:1].upper() + form[1:] for form in forms]
        for form, entry in zip(forms + capitalised, 2 * self.listed):
            self.entries.setdefault(form, entry)
        wholes = np.unique(np.array(list(map(hash_text, self.entries)), np.uint32))
        keys = np.unique(hash_beginnings(list(self.entries)))
        self.index = KeyIndex(wholes)
        self.beginnings = KeyMap(keys, (self.index.find(keys) >= 0).astype(np.int32))

    def __reduce__(self) -> tuple[type, tuple[list[Entry]]]:
        return Terms, (self.listed,)


def read_terms(path: FilePath, encoding: str | None, tags: Collection[str] | None) -> Terms:
    """`tags` are the model's UPOS, or None if it can give a term neither tag nor lemma."""
    name, entries = source_name(path), []
    unused: dict[str, int] = {}  # the first line with each thing that cannot be given
    for number, entry in read_entries(path, encoding, bare_forms=True):
        if len(entry.form) > limits.WORD_CHARACTERS // 2:
            raise InputError(f"{name}, line {number}: the term is too long. Give one on each line.")
        if tags is None and (entry.lemma, entry.upos) != (BLANK, BLANK):
            unused.setdefault("a phrase-structure model gives a term no LEMMA or UPOS", number)
        elif tags is not None and entry.upos != BLANK and entry.upos not in tags:
            known = ", ".join(sorted(set(tags) - {BLANK})[:20])
            raise InputError(
                f"{name}, line {number}: the model has no UPOS {entry.upos!r:.40}. "
                f"Write _ to let it choose{', or one of ' * bool(known)}{known}."
            )
        if entry.feats != BLANK:
            unused.setdefault("the model chooses the FEATS of a term itself", number)
        entries.append(entry)
    for fault, number in unused.items():
        warn(f"{name}, line {number}: {fault}. Leave that out.")
    if not entries:
        warn(f"{name} has no terms. Write one on each line; a line with # first is a comment.")
    return Terms(entries)
