"""Sentences to and from the `TokenList`s of the `conllu` package."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from tridep.errors import InputError
from tridep.formats.conll import read_conll
from tridep.formats.writing import formatter
from tridep.sentence import Sentence

if TYPE_CHECKING:
    from conllu import TokenList

_FIELDS = ("id", "form", "lemma", "upos", "xpos", "feats", "head", "deprel", "deps", "misc")


def to_conllu(sentence: Sentence) -> TokenList:
    """The sentence as `conllu.parse` gives it, but with whatever that would drop."""
    from conllu import Metadata, Token, TokenList

    tokens, metadata = [], Metadata()
    for line in formatter("conllu")(sentence).decode().split("\n"):
        if line.startswith("#"):
            _add_comment(metadata, line[1:].removeprefix(" "))
        elif line:
            cells = line.split("\t")
            tokens.append(Token({name: _value(cells, i) for i, name in enumerate(_FIELDS)}))
    return TokenList(tokens, metadata, default_fields=_FIELDS)


def from_conllu(tokens: TokenList) -> Sentence:
    """The sentence that `tokens` holds. Fields that a token lacks are blank."""
    from conllu.serializer import serialize_field

    lines = [
        f"# {key} = {value}" if value not in (None, "") else f"# {key}".rstrip(" ")
        for key, value in tokens.metadata.items()
    ]
    for number, token in enumerate(tokens, 1):
        values = [token.get("id", number), *map(token.get, _FIELDS[1:])]
        lines.append("\t".join(serialize_field(None if v in ("", []) else v) for v in values))
    sentences = list(read_conll(["\n".join(lines) + "\n\n"], "TokenList")) if tokens else []
    if len(sentences) != 1 or not isinstance(sentences[0], Sentence):
        raise InputError(f"The TokenList holds {len(sentences)} sentences. Give it exactly one.")
    return sentences[0]


def _value(cells: list[str], column: int) -> Any:
    """The parsed cell, or its text where parsing would lose some, as of `Gloss=a=b`."""
    from conllu.parser import DEFAULT_FIELD_PARSERS
    from conllu.serializer import serialize_field

    parse = DEFAULT_FIELD_PARSERS.get(_FIELDS[column])
    value = parse(cells, column) if parse else cells[column]
    return value if serialize_field(value) == cells[column] else cells[column]


def _add_comment(metadata: dict[str, Any], comment: str) -> None:
    key, _, value = comment.partition(" = ")
    if value and key not in metadata:
        metadata[key] = value
        return
    while comment in metadata:  # spaces keep repeated comments apart
        comment += " "
    metadata[comment] = None
