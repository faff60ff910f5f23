"""`--resume`: a ready model learns from new trees."""

from dataclasses import fields
from typing import Any

from tridep.core.train.task import Task
from tridep.pipeline.model import Model
from tridep.pipeline.pipeline import Pipeline
from tridep.sentence import Sentence
from tridep.training.fitting import Fitting
from tridep.training.methods import method_named


def inherited_settings(start: Pipeline) -> dict[str, Any]:
    """The settings that `start` was trained with, of those that its method still has."""
    known = {field.name.rstrip("_") for field in fields(method_named(start.info["method"]).options)}
    return {name: value for name, value in start.info.get("options", {}).items() if name in known}


def adapt(start: Pipeline, fitting: Fitting, task: Task, whole: list[Sentence]) -> Model:
    """`whole` has any held-out sentences too."""
    return fitting.refit(fitting.fit(task), task, whole)
