"""The text of a treebank: its tokens, and which of them a space follows."""

import re
import unicodedata
from collections.abc import Sequence
from sys import intern
from typing import NamedTuple

from tridep.kernels.forms import fold_word
from tridep.sentence import Sentence, has_space_after, tokens

_NEW_PARAGRAPH = re.compile(r"#\s*new(par|doc)")
_CLINGS_LEFT = re.compile(r"[.,;:!?%…)\]}”’»،؛؟।]+|''|n't|['’]\w{1,2}|'", re.IGNORECASE)
_CLINGS_RIGHT = re.compile(r"[(\[{“‘„$#¿¡]|``?")


class Token(NamedTuple):
    """The tags are those of its first word, but it `is_finite` if any of its words is."""

    form: str
    spaced: bool
    words: list[str]
    ends_sentence: bool
    upos: str
    fine: str
    is_finite: bool


def paragraphs(sentences: Sequence[Sentence]) -> tuple[list[list[Token]], bool]:
    """The tokens of each paragraph, and whether their spacing is the treebank's own."""
    sentences = _with_known_spacing(sentences)
    spacings = [_own_spacing(sentence) for sentence in sentences]
    is_own = not all(map(all, spacings))
    result: list[list[Token]] = []
    for sentence, spacing in zip(sentences, spacings):
        own = list(tokens(sentence))
        if not is_own:
            spacing = _usual_spacing([token.form for token in own])
        if not result or any(map(_NEW_PARAGRAPH.match, sentence.comments)):
            result.append([])
        for token, spaced, following in zip(own, spacing, [*own[1:], own[-1]]):
            # A typo such as `alot` would teach it to cut `setup` too.
            is_run_on = token.form[-1:].islower() and following.form[:1].islower()
            spaced |= is_run_on and "CorrectSpaceAfter=Yes" in token.misc
            if form := " ".join(fold_word(token.form).replace("\xad", "").split()):
                words = slice(token.first - 1, token.last)
                is_last, tags = token is own[-1], _tags(sentence, words)
                result[-1].append(Token(form, spaced, sentence.forms[words], is_last, *tags))
    return [paragraph for paragraph in result if paragraph], is_own


def written(passage: list[Token]) -> str:
    return "".join(token.form + " " * token.spaced for token in passage)


def _with_known_spacing(sentences: Sequence[Sentence]) -> Sequence[Sentence]:
    """Where most have their `# text`, one with no sign of its spacing comes from elsewhere."""
    have_text = [sentence.comment("text") is not None for sentence in sentences]
    if 2 * sum(have_text) <= len(sentences):
        return sentences
    return [s for s, has_text in zip(sentences, have_text) if has_text or not all(_own_spacing(s))]


def _tags(sentence: Sentence, words: slice) -> tuple[str, str, bool]:
    upos, feats = sentence.upos[words], sentence.feats[words]
    is_finite = any(
        "VerbForm=Fin" in each or tag in ("VERB", "AUX") and "VerbForm" not in each
        for tag, each in zip(upos, feats)
    )
    return upos[0], intern(f"{upos[0]} {sentence.xpos[words.start]} {is_finite}"), is_finite


def _own_spacing(sentence: Sentence) -> list[bool]:
    """From SpaceAfter, or else from the `# text` comment."""
    own = list(tokens(sentence))
    spacing = [has_space_after(token.misc) for token in own]
    text = sentence.comment("text")
    if text is None or not all(spacing):
        return spacing
    found = []
    for token in own:
        if not text.startswith(token.form):
            return spacing
        rest = text[len(token.form) :]
        text = rest.lstrip()
        found.append(not rest or text != rest)
    return found


def _usual_spacing(forms: list[str]) -> list[bool]:
    """How most scripts are spaced, for a treebank that does not say."""
    spacing: list[bool] = []
    quotes = 0
    for form, following in zip(forms, [*forms[1:], forms[0]]):
        quotes += form == '"'
        is_quoted = quotes % 2 and '"' in (form, following)
        is_last = len(spacing) == len(forms) - 1
        clings = is_quoted or _CLINGS_RIGHT.fullmatch(form) or _CLINGS_LEFT.fullmatch(following)
        is_unspaced = _is_wide(form[-1]) or _is_wide(following[0])
        spacing.append(not is_unspaced and (is_last or not clings))
    return spacing


def _is_wide(character: str) -> bool:
    is_hangul = "\uac00" <= character <= "\ud7a3"
    return unicodedata.east_asian_width(character) in "WF" and not is_hangul
