"""`/models` and `/process`, as UDPipe's REST service has them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any

from tridep.errors import UsageError, collecting_warnings, warn
from tridep.formats.decoding import decode, line_blocks
from tridep.formats.reading import read_blocks
from tridep.formats.writing import formatter
from tridep.pipeline.jobs import plan
from tridep.sentence import BLANK, Sentence, tokens
from tridep.server.models import Served

STEPS = ("tokenizer", "tagger", "parser")
FORMATS = ("conllu", "horizontal", "vertical")
TOKENIZER_OPTIONS = {"presegmented", "ranges", "normalized_spaces"}
FILLED_BY = {
    "tagger": ("lemmas", "upos", "xpos", "feats"),
    "parser": ("heads", "deprels", "deps", "empty_nodes"),
}
SOURCE = "data"
SPACE_IN_A_WORD = "\u00a0"


def models(served: Served) -> dict[str, Any]:
    return {"models": dict.fromkeys(served.models, STEPS), "default_model": served.default}


def process(served: Served, fields: Mapping[str, str]) -> dict[str, Any]:
    name, model = served.choose(fields.get("model", ""))
    if "data" not in fields:
        raise UsageError("the field `data` is missing. Put the text in it.")
    steps = {step for step in STEPS if fields.get(step, "none") != "none"}
    is_text, write = "tokenizer" in steps, _writer(_format(fields, "output"))
    with collecting_warnings() as warnings:
        options = _tokenizer_options(fields["tokenizer"]) if is_text else set()
        kind = "lines" if "presegmented" in options else "text"
        given = _read(fields["data"], kind if is_text else _format(fields, "input"))
        spaces = is_text and "normalized_spaces" not in options
        job = plan(model, "conllu", None, retag="tagger" in steps, spaces=spaces)
        parsed = [s for batch in job.batches(given, threads=1) for s in batch.sentences()]
        before = [Sentence(sentence.forms) for sentence in parsed] if is_text else given
        sentences = [_only(steps, *pair) for pair in zip(before, parsed, strict=True)]
    for sentence in sentences if "ranges" in options else ():
        _add_ranges(sentence)
    if is_text and sentences:
        sentences[0].comments.insert(0, "# newdoc")
    answer = {
        "model": name,
        "acknowledgements": list(filter(None, [model.info.get("source")])),
        "result": "".join(map(write, sentences)),
    }
    return answer | {"warnings": warnings} if warnings else answer


def _format(fields: Mapping[str, str], field: str) -> str:
    """UDPipe allows options after it, as in `conllu=v2`."""
    format = fields.get(field, "").partition("=")[0] or "conllu"
    if format not in FORMATS:
        raise UsageError(f"`{field}` must be one of {', '.join(FORMATS)}, not {format!r:.60}.")
    return format


def _tokenizer_options(text: str) -> set[str]:
    options = {option.partition("=")[0].strip() for option in text.split(";")} - {""}
    if unknown := options - TOKENIZER_OPTIONS:
        warn(f"the tokenizer ignored {', '.join(sorted(unknown))}.")
    return options


def _read(data: str, format: str) -> list[Any]:
    blocks = decode(iter([data.encode()]), SOURCE, None)
    if format not in ("horizontal", "vertical"):
        return list(read_blocks(blocks, format, SOURCE))
    lines = "".join(line_blocks(blocks, SOURCE)).split("\n")
    return list(map(Sentence, _horizontal(lines) if format == "horizontal" else _vertical(lines)))


def _horizontal(lines: Iterable[str]) -> Iterator[list[str]]:
    for line in lines:
        forms = (word.replace(SPACE_IN_A_WORD, " ").strip() for word in re.split("[ \t]", line))
        if words := list(filter(None, forms)):
            yield words


def _vertical(lines: Iterable[str]) -> Iterator[list[str]]:
    words = []
    for line in [*lines, ""]:
        if line.strip():
            words.append(line.strip().partition("\t")[0].strip())
        elif words:
            yield words
            words = []


def _only(steps: set[str], before: Sentence, parsed: Sentence) -> Sentence:
    """A network does all steps in one pass, so those not asked for are undone."""
    kept = [column for step in FILLED_BY.keys() - steps for column in FILLED_BY[step]]
    return replace(parsed, **{column: getattr(before, column) for column in kept})


def _add_ranges(sentence: Sentence) -> None:
    multiword_tokens = []
    for token in list(tokens(sentence)):
        first, last = sentence[token.first - 1], sentence[token.last - 1]
        items = [token.misc] * (token.misc != BLANK) + [f"TokenRange={first.start}:{last.end}"]
        if first == last:
            first.misc = "|".join(items)
        else:
            multiword_tokens.append(token._replace(misc="|".join(items)))
    sentence.multiword_tokens = multiword_tokens


def _writer(format: str) -> Callable[[Sentence], str]:
    if format == "horizontal":
        return lambda s: " ".join(form.replace(" ", SPACE_IN_A_WORD) for form in s.forms) + "\n"
    if format == "vertical":
        return lambda s: "\n".join(s.forms) + "\n\n"
    to_bytes = formatter(format)
    return lambda sentence: to_bytes(sentence).decode()
