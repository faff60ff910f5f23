"""UD's `SpacesBefore` and `SpacesAfter`, from which the exact text can be rebuilt."""

import re
from collections.abc import Iterator, Sequence

from tridep.kernels.sentence_batch import Heading, SentenceBatch
from tridep.sentence import BLANK, Passage

ESCAPES = {" ": r"\s", "\t": r"\t", "\r": r"\r", "\n": r"\n", "|": r"\p", "\\": "\\\\"}
_ESCAPED = re.compile(r"[\s|\\\0-\x1f\x7f]")

Token = tuple[Heading, int | None, int, int]  # which multiword token, its first row and its last


def escape(text: str) -> str:
    return _ESCAPED.sub(lambda found: ESCAPES.get(found[0]) or rf"\u{ord(found[0]):04X}", text)


def mark_spaces(batch: SentenceBatch, passages: Sequence[Passage], counts: Sequence[int]) -> None:
    """Rewrite MISC in a new batch, which has `counts[i]` sentences of `passages[i]`.

    Invisible characters between tokens count as spaces. A token that is not written as its form
    gets `SpacesInToken`, as in UDPipe.
    """
    forms, starts, ends, misc = map(batch.column, ("forms", "starts", "ends", "misc"))
    sentence = 0
    for passage, count in zip(_with_wordless(passages, counts), counts):
        text, offset = passage.text, passage.offset
        tokens = list(_tokens(batch, range(sentence, sentence := sentence + count)))
        spans = [(starts[first] - offset, ends[last] - offset) for *_, first, last in tokens]
        for i, ((heading, multiword, row, _), (start, end)) in enumerate(zip(tokens, spans)):
            before = "" if i else passage.before + text[:start]
            after = (
                text[end : spans[i + 1][0]] if i + 1 < len(spans) else text[end:] + passage.after
            )
            if multiword is None:
                misc[row] = _spacing(before, text[start:end], forms[row], after, misc[row])
            else:
                token = heading.multiword_tokens[multiword]
                spacing = _spacing(before, text[start:end], token.form, after, token.misc)
                heading.multiword_tokens[multiword] = token._replace(misc=spacing)
    batch.misc = misc


def _spacing(before: str, written: str, form: str, after: str, usual: str) -> str:
    items = ["SpaceAfter=No"] if not after or usual != BLANK else []
    if after not in ("", " "):
        items.append(f"SpacesAfter={escape(after)}")
    if before:
        items.append(f"SpacesBefore={escape(before)}")
    if written != form:
        items.append(f"SpacesInToken={escape(written)}")
    return "|".join(items) or BLANK


def _tokens(batch: SentenceBatch, sentences: range) -> Iterator[Token]:
    for sentence in sentences:
        heading, (first, stop) = batch.headings[sentence], batch.offsets[sentence : sentence + 2]
        multiwords = {first + t.first - 1: i for i, t in enumerate(heading.multiword_tokens)}
        row = int(first)
        while row < stop:
            i = multiwords.get(row)
            last = row if i is None else int(first) + heading.multiword_tokens[i].last - 1
            yield heading, i, row, last
            row = last + 1


def _with_wordless(passages: Sequence[Passage], counts: Sequence[int]) -> list[Passage]:
    """A passage with nothing visible becomes space beside a neighbour of the same text."""
    joined = list(passages)
    for i, (passage, count) in enumerate(zip(joined, counts)):
        if count:
            continue
        space = passage.before + passage.text + passage.after
        previous = next((j for j in reversed(range(i)) if counts[j]), None)
        if previous is not None and _is_one_text(joined[previous], passage):
            joined[previous] = joined[previous]._replace(after=joined[previous].after + space)
        elif i + 1 < len(joined) and _is_one_text(passage, joined[i + 1]):
            joined[i + 1] = joined[i + 1]._replace(before=space + joined[i + 1].before)
    return joined


def _is_one_text(earlier: Passage, later: Passage) -> bool:
    return earlier.offset + len(earlier.text + earlier.after + later.before) == later.offset
