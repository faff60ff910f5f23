"""`tridep.search`."""

from collections.abc import Iterable, Iterator

from tridep import enhancing
from tridep.errors import UsageError, warn
from tridep.searching.matcher import Assignment, Matcher
from tridep.searching.pattern import Pattern
from tridep.searching.syntax import parse_pattern
from tridep.sentence import BLANK, Sentence, Word, locate, require_columns

NOT_SENTENCES = "`search` takes sentences. Give it `model.parse(text)` or `tridep.read(path)`."


class Match:
    """One assignment of words to a pattern's nodes. `match[name]` is the word of that name."""

    __slots__ = ("_names", "_words", "sentence")

    def __init__(self, sentence: Sentence, words: Assignment, names: dict[str, int]) -> None:
        self.sentence = sentence
        self._words = words
        self._names = names

    @property
    def word(self) -> Word:
        """The word of the pattern's first node."""
        return Word(self.sentence, self._words[0] or 0)

    def keys(self) -> list[str]:
        """The pattern's names, so that `dict(match)` works."""
        return list(self._names)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __getitem__(self, name: str) -> Word | None:
        """None if the name's optional relation or alternative has no part in this match."""
        index = self._words[self._names[name]]
        return None if index is None else Word(self.sentence, index)

    def __repr__(self) -> str:
        named = (f"{name}={word and word.form!r}" for name, word in dict(self).items())
        return f"Match({', '.join([repr(self.word.form), *named])})"


def search(
    pattern: str, sentences: Sentence | Iterable[Sentence], *, enhanced: bool = False
) -> Iterator[Match]:
    """Lazily, the matches of a Semgrex pattern such as `{upos:VERB}=v >nsubj {lemma:she}`.

    With `enhanced`, relations are those of DEPS. A sentence without DEPS gets them, in a copy.
    """
    parsed = parse_pattern(pattern)
    if isinstance(sentences, str) or not isinstance(sentences, Iterable):
        raise UsageError(NOT_SENTENCES)
    return matches(parsed, [sentences] if isinstance(sentences, Sentence) else sentences, enhanced)


def matches(pattern: Pattern, sentences: Iterable[Sentence], enhanced: bool) -> Iterator[Match]:
    matcher, names, has_warned = Matcher(pattern, enhanced), pattern.names, False
    for sentence in sentences:
        if not isinstance(sentence, Sentence):
            raise UsageError(NOT_SENTENCES)
        try:
            if not has_warned and sentence.forms and sentence.heads[0] is None:
                has_warned = _warn_of_no_tree(sentence)
            if enhanced and set(sentence.deps) <= {BLANK, None}:
                sentence = enhancing.enhanced(sentence)
            assignments = matcher.assignments(sentence)
        except (TypeError, IndexError, AttributeError):
            require_columns(sentence)  # which is too slow to ask of every sentence
            raise
        for words in assignments:
            yield Match(sentence, words, names)


def _warn_of_no_tree(sentence: Sentence) -> bool:
    if lacks_tree := all(head is None for head in sentence.heads):
        remedy = "`tridep parse`" if sentence.tree is None else "`tridep convert --format conllu`"
        warn(f"{locate(sentence)}: there are no dependencies to search. {remedy} gives some.")
    return lacks_tree
