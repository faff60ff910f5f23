"""What a model's `info` says of its scores on dev."""

from typing import Any

from tridep.core.train.task import Task
from tridep.metrics import evaluate
from tridep.metrics.evaluation import compare
from tridep.metrics.intervals import with_margin
from tridep.pipeline.model import Model
from tridep.sentence import BLANK, Sentence

_TAGS = {"upos": "UPOS", "xpos": "XPOS", "feats": "FEATS", "lemmas": "lemmas"}


def dev_facts(model: Model, task: Task, threads: int) -> dict[str, Any]:
    parsed = model.parse(task.dev, retag=not task.gold_tags, threads=threads)
    facts = facts_of(task.dev, parsed, task.gold_tags)
    if task.phrases_dev and task.phrases_dev is not task.phrases:
        trees = model.parse([s.forms for s in task.phrases_dev], phrases=True, threads=threads)
        brackets = [Sentence(s.forms, xpos=s.tree.tags(), tree=s.tree) for s in trees if s.tree]
        own = facts_of(list(task.phrases_dev), brackets, False)
        facts["dev"]["F1"] = own["dev"]["F1"]
        facts["dev_sample"]["margins"]["F1"] = own["dev_sample"]["margins"]["F1"]
    return facts


def facts_of(dev: list[Sentence], parsed: list[Sentence], gold_tags: bool) -> dict[str, Any]:
    """The scores, and in `dev_sample` how sure they are: the margins of their 95% intervals."""
    shown = _titles(dev, parsed, gold_tags)
    scores, margins = evaluate(dev, parsed).as_dict(), compare(dev, parsed).margins()
    return {
        "dev": {title: round(scores[name], 2) for name, title in shown.items()},
        "dev_sample": {
            "sentences": len(dev),
            "margins": {title: round(margins[name], 2) for name, title in shown.items()},
        },
    }


def describe(info: dict[str, Any]) -> str:
    """`UAS 70.2 ± 8, LAS 61.0 ± 9, on 10 sentences`."""
    count, margins = info["dev_sample"]["sentences"], info["dev_sample"]["margins"]
    scores = [f"{name} {with_margin(score, margins[name])}" for name, score in info["dev"].items()]
    return ", ".join([*scores, f"on {count:,} sentence{'s' * (count != 1)}"])


def _titles(dev: list[Sentence], parsed: list[Sentence], gold_tags: bool) -> dict[str, str]:
    """Of the scores for the columns that both the model and the dev sentences fill."""
    if parsed[0].tree is not None and 0 not in parsed[0].heads:
        return {"f1": "F1", "tags": "tags"}
    return ({"uas": "UAS"} if 0 in parsed[0].heads else {}) | {
        "las" if column == "deprels" else column: title
        for column, title in ({"deprels": "LAS"} | ({} if gold_tags else _TAGS)).items()
        if all(any(set(getattr(s, column)) != {BLANK} for s in side) for side in (dev, parsed))
    }
