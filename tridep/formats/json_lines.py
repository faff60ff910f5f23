"""JSON, one sentence a line. Values are those of the Python API: a blank is "_", or a null head."""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from json.encoder import encode_basestring
from typing import Any

from tridep.errors import InputError
from tridep.formats.conll.rows import COLUMNS
from tridep.formats.decoding import lines_and_pauses, overlong_word
from tridep.formats.documents.values import plain
from tridep.formats.faults import OnFault, refuse
from tridep.sentence import BLANK, PAUSE, EmptyNode, MultiwordToken, Passage, Sentence
from tridep.tree import Tree, fold

KEYS = {
    "form": "forms",
    "lemma": "lemmas",
    "upos": "upos",
    "xpos": "xpos",
    "feats": "feats",
    "head": "heads",
    "deprel": "deprels",
    "deps": "deps",
    "misc": "misc",
    "start": "starts",
    "end": "ends",
    "confidence": "confidences",
}
NUMBERS: dict[str, Callable[[Any], Any]] = {
    "head": lambda head: "null" if head is None else int(head),
    "start": int,
    "end": int,
    "confidence": float,
}
KINDS = {
    int: "a whole number",
    float: "a number",
    str: "a string",
    list: "a list",
    dict: "an object",
}
NOT_IN_A_CELL = re.compile("[\0\t\n\r\ud800-\udfff]")
# What JSON allows raw, though a terminal would obey it or a program take it for a line end.
CONTROL = re.compile("[\x7f-\x9f\u2028-\u202e\u2066-\u2069]")

_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False, allow_nan=False).encode


def format_json(sentence: Sentence) -> str:
    record: dict[str, Any] = {
        "sent_id": sentence.comment("sent_id"),
        "text": sentence.text,
        "doc_id": plain(sentence.doc_id),
        "meta": plain(sentence.meta or {})
        if sentence.meta or sentence.doc_id is not None
        else None,
        "rank": sentence.rank,
        "score": sentence.score,
        "comments": sentence.comments,
        "multiword_tokens": [token._asdict() for token in sentence.multiword_tokens] or None,
        "empty_nodes": [node._asdict() for node in sentence.empty_nodes] or None,
        "extra_columns": sentence.extra_columns,
    }
    if sentence.tree is not None:
        from tridep.formats.brackets import format_brackets

        record["tree"] = format_brackets(sentence).strip()
        if sentence.tree.confidence is not None:
            record["phrases"] = _phrases(sentence.tree)
    text = _encode({key: value for key, value in record.items() if value is not None})
    return escape_controls(f'{text[:-1]}, "words": [{_format_words(sentence)}]}}')


def _phrases(tree: Tree) -> list[dict[str, Any]]:
    """Children first, each with the IDs of its first and last word."""
    phrases, ids = [], count(1)

    def add(node: Tree, children: list[Any]) -> tuple[int, int]:
        first, last = (next(ids),) * 2 if node.word else (children[0][0], children[-1][1])
        if not node.word and node.label:
            phrases.append(
                {"label": node.label, "first": first, "last": last, "confidence": node.confidence}
            )
        return first, last

    fold(tree, add)
    return phrases


def escape_controls(text: str) -> str:
    """JSON with the same value, that is safe to print."""
    if text.isascii() and "\x7f" not in text:
        return text
    return CONTROL.sub(lambda match: f"\\u{ord(match[0]):04x}", text)


def _format_words(sentence: Sentence) -> str:
    """Encoded by columns, which is several times faster than a dict for each word."""
    template, columns = '{"id": %d', []
    for key, name in KEYS.items():
        if column := getattr(sentence, name):
            template += f', "{key}": %s'
            columns.append(map(NUMBERS.get(key, encode_basestring), column))
    rows = zip(range(1, len(sentence) + 1), *columns, strict=True)
    return ", ".join(map((template + "}").__mod__, rows))


def read_json(
    blocks: Iterable[str], source: str, on_fault: OnFault = refuse
) -> Iterator[Sentence | Passage]:
    for number, line in lines_and_pauses(blocks, source):
        if line is None:
            yield PAUSE
        if not (line := (line or "").lstrip("\ufeff").strip()):
            continue
        try:
            sentence = _sentence(json.loads(line))
        except (ValueError, RecursionError) as error:
            cause = str(error).rstrip(".")
            if isinstance(error, json.JSONDecodeError):
                cause = f"the JSON is malformed at column {error.colno}"
            elif isinstance(error, RecursionError):
                cause = "the JSON is nested too deeply"
            on_fault(
                f"{source}, line {number}: {cause}. "
                "Each line must hold one sentence, as `--format json` writes it."
            )
        else:
            sentence.source, sentence.line, sentence.on_one_line = source, number, True
            yield sentence


def _get(record: Any, key: str, kind: type, default: Any = None, *, needed: bool = False) -> Any:
    value = record.get(key) if isinstance(record, dict) else None
    if value is None:
        if needed:
            raise ValueError(f'"{key}" is missing')
        return default
    if kind in (int, float):
        if type(value) in (int, float) and abs(value) < 2**53 and (kind is float or value % 1 == 0):
            return kind(value)
    elif type(value) is kind:
        return value
    raise ValueError(f'"{key}" is {ascii(value)[:20]}, but must be {KINDS[kind]}')


def _cell(value: Any) -> str:
    if not isinstance(value, str) or not value or NOT_IN_A_CELL.search(value):
        raise ValueError(f"{ascii(value)[:40]} is not text that a column can hold")
    return value


def _comment(value: Any) -> str:
    _cell(value.replace("\t", " ") if isinstance(value, str) else value)
    return value if value.startswith("#") else f"# {value}"


def _sentence(record: Any) -> Sentence:
    if isinstance(record, dict) and "words" not in record and "text" in record:
        raise ValueError('"words" is missing, so this is a record for `tridep parse`')
    words = _get(record, "words", list, needed=True)
    sentence = Sentence([_cell(_get(word, "form", str, needed=True)) for word in words])
    if fault := overlong_word(sentence.forms) or ("" if words else '"words" is empty'):
        raise ValueError(fault)
    for key in ("lemma", "upos", "xpos", "feats", "deprel", "deps", "misc"):
        setattr(sentence, KEYS[key], [_cell(_get(word, key, str) or BLANK) for word in words])
    sentence.heads = [_get(word, "head", int) for word in words]
    for key, kind in (("start", int), ("end", int), ("confidence", float)):
        column = [_get(word, key, kind) for word in words]
        setattr(sentence, KEYS[key], None if None in column else column)
    named = [f"# {k} = {record[k]}" for k in ("sent_id", "text") if record.get(k) is not None]
    sentence.comments = list(map(_comment, _get(record, "comments", list, named)))
    sentence.score, sentence.rank = _get(record, "score", float), _get(record, "rank", int)
    sentence.doc_id, sentence.meta = record.get("doc_id"), _get(record, "meta", dict, {})
    _add_tokens(sentence, _get(record, "multiword_tokens", list, []))
    _add_nodes(sentence, _get(record, "empty_nodes", list, []))
    if columns := _get(record, "extra_columns", dict):
        sentence.extra_columns = {
            _cell(name): {_cell(i): _cell(c) for i, c in _get(columns, name, dict, {}).items()}
            for name in columns
        }
    if brackets := _get(record, "tree", str):
        _add_tree(sentence, _cell(brackets))
    return sentence


def _add_tokens(sentence: Sentence, records: list[Any]) -> None:
    covered = 0
    for record in records:
        first, last = (_get(record, key, int, needed=True) for key in ("first", "last"))
        middle = tuple(map(_cell, _get(record, "middle", list, [BLANK] * 7)))
        if not covered < first < last <= len(sentence) or len(middle) != 7:
            raise ValueError(f"the multiword token {first}-{last} is malformed or out of place")
        form, misc = _get(record, "form", str, needed=True), _get(record, "misc", str, BLANK)
        token = MultiwordToken(first, last, _cell(form), _cell(misc), middle)
        sentence.multiword_tokens.append(token)
        covered = last


def _add_nodes(sentence: Sentence, records: list[Any]) -> None:
    previous = 0
    for record in records:
        after, line = (
            _get(record, "after", int, needed=True),
            _get(record, "line", str, needed=True),
        )
        cells = list(map(_cell, line.split("\t")))
        is_numbered = re.fullmatch(rf"{after}\.[0-9]{{1,9}}", cells[0])
        if not (previous <= after <= len(sentence) and len(cells) == COLUMNS and is_numbered):
            raise ValueError(f"the empty node after word {after} is malformed or out of place")
        sentence.empty_nodes.append(EmptyNode(after, line))
        previous = after


def _add_tree(sentence: Sentence, brackets: str) -> None:
    from tridep.formats.brackets import read_brackets

    try:
        trees = list(read_brackets([brackets], ""))
    except InputError:
        trees = []
    if [len(tree) for tree in trees] != [len(sentence)]:
        raise ValueError('"tree" is not one bracketed tree over the words')
    sentence.tree = trees[0].tree
