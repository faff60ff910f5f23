"""What a model's `info` says of its scores on dev."""

from typing import Any

from tridep.core.train.task import Task
from tridep.metrics import evaluate
from tridep.pipeline.model import Model
from tridep.sentence import BLANK


def dev_facts(model: Model, task: Task, threads: int) -> dict[str, Any]:
    """The scores of the columns that both the model and the dev sentences fill."""
    dev, retag = task.dev, not task.gold_tags
    parsed = model.parse(dev, retag=retag, threads=threads)
    scores = evaluate(dev, parsed).as_dict()
    if parsed[0].tree is not None:
        return {"dev": {"F1": round(scores["f1"], 2), "tags": round(scores["tags"], 2)}}
    columns = (
        {"upos": "UPOS", "xpos": "XPOS", "feats": "FEATS", "lemmas": "lemmas"} if retag else {}
    )
    shown = ({"uas": "UAS"} if 0 in parsed[0].heads else {}) | {
        "las" if column == "deprels" else column: title
        for column, title in ({"deprels": "LAS"} | columns).items()
        if all(any(set(getattr(s, column)) != {BLANK} for s in side) for side in (dev, parsed))
    }
    return {"dev": {title: round(scores[name], 2) for name, title in shown.items()}}
