"""`--count`: how often matches have each combination of values."""

from collections import Counter
from collections.abc import Callable, Iterable

from tridep.errors import UsageError, warn
from tridep.formats.documents.values import as_text
from tridep.searching.api import Match
from tridep.searching.fields import KEYS, field_named
from tridep.searching.pattern import Pattern
from tridep.sentence import BLANK

DOCUMENT = "doc"
SUBTREE = "subtree"


class Tally:
    """Counts by `keys` such as `v.lemma,doc.author`. What a match lacks counts as a blank."""

    def __init__(self, keys: str, pattern: Pattern) -> None:
        self.keys = [key.strip() for key in keys.split(",")]
        self.readers = [_reader(key, pattern) for key in self.keys]

    def count(self, matches: Iterable[Match]) -> list[tuple[tuple[str, ...], int]]:
        """The commonest first, and ties in the order of their values."""
        rows = (tuple([read(match) or BLANK for read in self.readers]) for match in matches)
        counts = Counter(rows)
        for key, values in zip(self.keys, zip(*counts)):
            if set(values) == {BLANK}:
                warn(f"no match has a value for {key}. Check its spelling and letter case.")
        return sorted(counts.items(), key=lambda row: (-row[1], row[0]))


def _reader(key: str, pattern: Pattern) -> Callable[[Match], str | None]:
    name, _, wanted = key.partition(".")
    if not wanted:
        raise UsageError(f"--count takes NAME.FIELD, such as v.lemma or doc.id, not {key!r}.")
    if name not in pattern.names:
        if name != DOCUMENT:
            raise UsageError(
                f"--count {key}: the pattern names no word {name}, as {{}}={name} would."
            )
        return lambda match: _of_the_document(match, wanted)
    if wanted == SUBTREE:
        return lambda match: word.subtree.text if (word := match[name]) else None
    if (field := field_named(wanted)) is None:
        raise UsageError(f"--count {key}: a word has no {wanted}. Use {SUBTREE}, {KEYS}.")
    return lambda match: field.read(match.sentence, word.id - 1) if (word := match[name]) else None


def _of_the_document(match: Match, field: str) -> str | None:
    return match.sentence.doc_id if field == "id" else as_text(match.sentence.meta.get(field))
