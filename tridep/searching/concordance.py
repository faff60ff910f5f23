"""Matches as concordance lines: the first node's word in its context."""

from collections.abc import Iterable, Iterator

from tridep.display.content import visible
from tridep.searching.api import Match
from tridep.sentence import Sentence

CONTEXT = 40  # columns of a terminal, before the word; the word and what follows get as many


def context(match: Match) -> tuple[str, str, str]:
    """The words before the match's first word, that word, and those after it."""
    forms, word = match.sentence.forms, match.word.id
    return " ".join(forms[: word - 1]), forms[word - 1], " ".join(forms[word:])


def kwic_lines(matches: Iterable[Match]) -> Iterator[str]:
    """The ids come last, so that lines align without knowing how long a later id will be."""
    sentence, place = None, ""
    for match in matches:
        if match.sentence is not sentence:
            sentence, place = match.sentence, _place(match.sentence)
        before, word, after = context(match)
        yield f"{_fit(before, True)}  {_fit(f'{word}  {after}', False, len(word))}  {place}\n"


def _place(sentence: Sentence) -> str:
    document = sentence.source if sentence.doc_id is None else sentence.doc_id
    name = sentence.comment("sent_id") or f"line {sentence.line}"
    return visible(f"{document}  {name}".lstrip())


def _fit(text: str, keep_end: bool, whole: int = 0) -> str:
    """`text`, cut or padded to CONTEXT columns. Its first `whole` characters are never cut."""
    if text.isascii() and text.isprintable():
        return (
            text[-CONTEXT:].rjust(CONTEXT)
            if keep_end
            else text[: max(CONTEXT, whole)].ljust(CONTEXT)
        )
    from rich.cells import cell_len

    text = visible(text)
    text = text[-2 * CONTEXT :] if keep_end else text[: max(2 * CONTEXT, whole)]
    while (excess := cell_len(text) - CONTEXT) > 0 and len(text) > whole:
        cut = (excess + 1) // 2  # no character is wider than two columns
        text = text[cut:] if keep_end else text[: max(len(text) - cut, whole)]
    return " " * -excess + text if keep_end else text + " " * -excess
