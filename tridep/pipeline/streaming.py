"""The route from any input to parsed batches, in the order of the input."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from tridep.core.analyzer import SLOW_BATCH_WORDS, Request
from tridep.core.batching import Item, Unit, batches, divided
from tridep.core.threads import map_in_order, run_alone, thread_count
from tridep.errors import UsageError
from tridep.formats.documents.document import with_documents
from tridep.kernels.sentence_batch import Heading, SentenceBatch
from tridep.pipeline.naming import Namer, given_ids
from tridep.pipeline.pipeline import Pipeline
from tridep.sentence import Passage, Sentence


def parse_batches(
    pipeline: Pipeline,
    items: str | Iterable[Item],
    request: Request,
    threads: int | None,
    id_prefix: str = "",
) -> Iterator[SentenceBatch]:
    """Lazily, though bad usage is refused at once. No result waits across a `PAUSE`."""
    extras = request.extras()
    for flag in extras:
        if not pipeline.analyzer.offers(flag):
            raise UsageError(
                f"this model, of the method {pipeline.info['method']}, does not offer {flag}. "
                "Train one with the default method and preset."
            )
    if request.phrases and not pipeline.analyzer.offers("--phrases"):
        raise UsageError(
            "--phrases needs phrase structure, and this model gives dependencies. "
            "Give a --model that learned from brackets too, such as en."
        )
    if request.enhanced and pipeline.analyzer.gives_phrases:
        raise UsageError("--enhanced needs a model of Universal Dependencies, not of phrases.")
    if threads is not None:
        thread_count(threads)
    if type(items) is not list:
        items = [items] if isinstance(items, str) else _iterable(with_documents(items))
    words = SLOW_BATCH_WORDS if extras else pipeline.analyzer.batch_words
    units = batches(items, words)
    if words <= SLOW_BATCH_WORDS:
        units = _tokenized_first(pipeline, units, request, words)
    results = map_in_order(partial(pipeline.run, request), units, threads)
    named = _named(results, Namer(id_prefix, given_ids(items)), bool(request.k_best))
    return map(_with_deps, named) if request.enhanced else named


def _iterable(items: Any) -> Iterable[Item]:
    if isinstance(items, (Sentence, Passage)):
        return [items]
    if isinstance(items, bytes) or not isinstance(items, Iterable):
        raise UsageError(
            f"cannot parse a {type(items).__name__}. Give a string, or `tridep.read(path)`."
        )
    return items


def _with_deps(batch: SentenceBatch) -> SentenceBatch:
    from tridep.enhancing import enhanced_deps

    batch.deps = [cell for sentence in batch.sentences() for cell in enhanced_deps(sentence)]
    return batch


def _tokenized_first(
    pipeline: Pipeline, units: Iterable[Unit | None], request: Request, words: int
) -> Iterator[Unit | None]:
    """For slow work, since one passage may hold thousands of words."""
    for unit in units:
        if isinstance(unit, list):
            yield from divided(run_alone(pipeline.tokenized(unit, request)), words)
        else:
            yield unit


def _named(
    results: Iterable[list[SentenceBatch]], namer: Namer, is_ranked: bool
) -> Iterator[SentenceBatch]:
    for result in results:
        for batch in result:
            namer.name(batch)
            for heading in batch.headings if is_ranked else ():
                if heading.rank is not None:
                    _add_rank(heading)
            yield batch


def _add_rank(heading: Heading) -> None:
    """The comments of one of the k best trees."""
    keyed = [(line[1:].partition("=")[0].strip(), line) for line in heading.comments]
    suffix = "" if heading.rank == 1 else f"-{heading.rank}"
    heading.comments = [
        *(
            line.rstrip() + suffix if key == "sent_id" else line
            for key, line in keyed
            if key not in ("rank", "score")
            and not (suffix and key.startswith(("newdoc", "newpar", "meta::")))
        ),
        f"# rank = {heading.rank}",
        f"# score = {heading.score}",
    ]
