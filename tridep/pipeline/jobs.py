"""What `parse` and `convert` do between reading and writing, here or on a cluster's worker."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from tridep.core.analyzer import Request
from tridep.core.batching import Item
from tridep.errors import UsageError
from tridep.formats.files import FilePath
from tridep.formats.writing import TABLES
from tridep.kernels.sentence_batch import SentenceBatch
from tridep.pipeline.naming import Foreseen
from tridep.pipeline.streaming import parse_batches
from tridep.sentence import Sentence

if TYPE_CHECKING:
    from tridep import Model
    from tridep.formats.documents.corpus import Corpus
    from tridep.formats.documents.table import Columns
    from tridep.formats.head_rules import HeadRules

DEFAULT_RULES = "english"


@dataclass(frozen=True)
class Job:
    """A model, the options of its `stream`, and the form of the output."""

    model: Model
    options: dict[str, Any]
    format: str
    rules: HeadRules | None
    skip_bad: bool = False  # for whoever reads the input

    def batches(
        self,
        items: Iterable[Item],
        *,
        threads: int | None,
        id_prefix: str = "",
        ids: Iterable[str] = (),
    ) -> Iterator[SentenceBatch]:
        """`ids` are among those of the `items`, and no made id will repeat them."""
        if not _gives_phrases(self.model):
            items = map(_without_phrases, items)
        items, request = Foreseen(items, ids), Request(**self.options)
        parsed = parse_batches(self.model._pipeline, items, request, threads, id_prefix)
        return parsed if self.rules is None else map(self._with_heads, parsed)

    def columns(self, corpus: Corpus) -> Columns | None:
        """Those of the table, if the output is one and they can be known ahead."""
        if self.format not in TABLES:
            return None
        return corpus.columns(
            deps=self.options.get("enhanced"), confidence=self.options.get("confidence")
        )

    def _with_heads(self, batch: SentenceBatch) -> SentenceBatch:
        return batch.replaced([with_heads(sentence, self.rules)] for sentence in batch.sentences())


def _gives_phrases(model: Model) -> bool:
    return model._pipeline.analyzer.gives_phrases


def _without_phrases(item: Item) -> Item:
    """The tags of brackets are the treebank's own, so they count as XPOS and not as UPOS."""
    if not isinstance(item, Sentence) or item.tree is None:
        return item
    return replace(item, upos=[], tree=None, on_one_line=True)


def plan(
    model: Model,
    format: str | None,
    head_rules: FilePath | None,
    skip_bad: bool = False,
    **options: Any,
) -> Job:
    gives_phrases = _gives_phrases(model)
    has_phrases = model._pipeline.analyzer.offers("--phrases")
    if head_rules and not gives_phrases or format == "brackets" and not has_phrases:
        example = " alone" if head_rules else ", such as en"
        raise UsageError(
            f"{'--head-rules needs' if head_rules else 'brackets need'} phrase structure, and this "
            f"model gives dependencies. Give a --model that learned from brackets{example}."
        )
    usual = "brackets" if gives_phrases and not head_rules else "conllu"
    format = format or ("json" if options.get("phrases") and not gives_phrases else usual)
    if has_phrases and not gives_phrases:
        if options.get("phrases") and format not in ("json", "brackets"):
            raise UsageError(f"--phrases gives trees that {format} can't hold. Try json.")
        options["phrases"] = options.get("phrases") or format == "brackets"
    if options.get("enhanced") and not gives_phrases:
        require_room_for_deps(format)
    rules = choose_rules(format, head_rules) if gives_phrases else None
    return Job(model, options, format, rules, skip_bad)


def require_room_for_deps(format: str) -> None:
    if format in ("conllx", "brackets"):
        raise UsageError(f"--enhanced fills DEPS, which {format} can't hold. Try conllu.")


def choose_rules(format: str, head_rules: FilePath | None) -> HeadRules | None:
    """The rules through which phrase structure is written as `format`, if it needs any."""
    from tridep.formats.head_rules import load_rules

    if format == "brackets" and head_rules:
        raise UsageError("--head-rules gives dependencies, which brackets can't hold. Try conllu.")
    needs_heads = head_rules or format not in ("brackets", "json")
    return load_rules(head_rules or DEFAULT_RULES) if needs_heads else None


def with_heads(sentence: Sentence, rules: HeadRules | None) -> Sentence:
    """Dependencies for phrase structure."""
    if rules is None or sentence.tree is None:
        return sentence
    from tridep.formats.head_rules import to_dependencies

    return to_dependencies(sentence, rules)
