"""`/parse`, which takes and gives JSON, and the pictures of the page."""

import json
from itertools import islice
from typing import Any

from tridep.display import content, to_svg
from tridep.errors import InputError
from tridep.formats.json_lines import format_json
from tridep.pipeline.model import Model

MOST_PICTURES = 50
SHAPE = 'Send a JSON list such as [{"id": "a", "text": "It works."}].'


def parse(model: Model, body: bytes) -> str:
    """For each record, its id and its sentences. One without an id gets its number."""
    records = _records(body)
    ids = [record.get("id", number) for number, record in enumerate(records, 1)]
    groups: list[list[str]] = [[] for _ in records]
    for sentence in model.stream([record["text"] or "" for record in records], threads=1):
        index = sentence.text_index or 0
        sentence.doc_id = str(ids[index])
        groups[index].append(format_json(sentence))
    answers = (
        f'{{"id": {json.dumps(id_)}, "sentences": [{", ".join(group)}]}}'
        for id_, group in zip(ids, groups)
    )
    return f"[{', '.join(answers)}]"


def _records(body: bytes) -> list[dict[str, Any]]:
    try:
        records = json.loads(body)
        json.dumps(records, ensure_ascii=False, allow_nan=False).encode()  # NaN, lone surrogates
    except (ValueError, RecursionError) as error:
        raise InputError(f"the request is not valid JSON: {error}. {SHAPE}") from None
    if not isinstance(records, list):
        raise InputError(f"the request is no list. {SHAPE}")
    for number, record in enumerate(records, 1):
        if not (isinstance(record, dict) and isinstance(record.get("text", 0), str | None)):
            raise InputError(f"record {number} has no `text` that is a string. {SHAPE}")
    return records


def draw(model: Model, text: str) -> dict[str, Any]:
    """The first sentences as SVG, and whether more follow."""
    sentences = list(islice(model.stream(text, threads=1), MOST_PICTURES + 1))
    trees = [
        {"text": content.visible(sentence.text), "svg": to_svg(sentence)}
        for sentence in sentences[:MOST_PICTURES]
    ]
    return {"trees": trees, "more": len(sentences) > len(trees)}
