"""What `parse` and `convert` do between reading and writing, here or on a cluster's worker."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from tridep.errors import UsageError
from tridep.formats.files import FilePath
from tridep.pipeline.naming import Foreseen
from tridep.sentence import Passage, Sentence

if TYPE_CHECKING:
    from tridep import Model
    from tridep.formats.head_rules import HeadRules
    from tridep.pipeline.direct import Direct

DEFAULT_RULES = "english"


@dataclass(frozen=True)
class Job:
    """A model, the options of its `stream`, and the form of the output."""

    model: Model
    options: dict[str, Any]
    format: str
    rules: HeadRules | None
    skip_bad: bool = False  # for whoever reads the input

    def sentences(
        self,
        items: Iterable[Sentence | Passage],
        *,
        threads: int | None,
        id_prefix: str = "",
        ids: Iterable[str] = (),
    ) -> Iterator[Sentence]:
        """`ids` are among those of the `items`, and no made id will repeat them."""
        if not _gives_phrases(self.model):
            items = map(_without_phrases, items)
        items = Foreseen(items, ids)
        parsed = self.model.stream(items, threads=threads, id_prefix=id_prefix, **self.options)
        return parsed if self.rules is None else (with_heads(s, self.rules) for s in parsed)

    def direct(self, id_prefix: str = "") -> Direct | None:
        """The quicker way for tokenised lines, if the job asks for plain CoNLL-U."""
        from tridep.pipeline.direct import Direct

        is_plain = not any(value for name, value in self.options.items() if name != "retag")
        if (
            is_plain
            and self.format == "conllu"
            and not (self.skip_bad or _gives_phrases(self.model))
        ):
            return Direct(self.model._pipeline, id_prefix)
        return None


def _gives_phrases(model: Model) -> bool:
    return model._pipeline.analyzer.gives_phrases


def _without_phrases(item: Sentence | Passage) -> Sentence | Passage:
    """The tags of brackets are the treebank's own, so they count as XPOS and not as UPOS."""
    if isinstance(item, Passage) or item.tree is None:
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
    if not gives_phrases and (format == "brackets" or head_rules):
        raise UsageError(
            f"{'--head-rules needs' if head_rules else 'brackets need'} phrase structure, and this "
            "model gives dependencies. Give a --model that was trained on a bracketed treebank."
        )
    format = format or ("brackets" if gives_phrases and not head_rules else "conllu")
    rules = choose_rules(format, head_rules) if gives_phrases else None
    return Job(model, options, format, rules, skip_bad)


def choose_rules(format: str, head_rules: FilePath | None) -> HeadRules | None:
    """The rules through which phrase structure is written as `format`, if it needs any."""
    from tridep.formats.head_rules import load_rules

    if format == "brackets" and head_rules:
        raise UsageError("--head-rules gives dependencies, which brackets can't hold. Try conllu.")
    return load_rules(head_rules or DEFAULT_RULES) if head_rules or "conll" in format else None


def with_heads(sentence: Sentence, rules: HeadRules | None) -> Sentence:
    """Dependencies for phrase structure."""
    if rules is None or sentence.tree is None:
        return sentence
    from tridep.formats.head_rules import to_dependencies

    return to_dependencies(sentence, rules)
