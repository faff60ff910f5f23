"""From a task to a model with its dev scores."""

from dataclasses import dataclass, replace
from typing import Any

from tridep.core.train.options import Method
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.pipeline.model import Model
from tridep.pipeline.pipeline import Pipeline
from tridep.progress import Progress
from tridep.sentence import Sentence
from tridep.tokenizer.tokenizer import Tokenizer
from tridep.training.dev_scores import dev_facts

MOST_REFITTED = 5000  # sentences; a larger treebank does not miss the held-out ones


@dataclass(frozen=True)
class Fitting:
    method: Method
    options: Any
    run: Run
    tokenizer: Tokenizer
    info: dict[str, Any]

    def fit(self, task: Task) -> Model:
        analyzer = self.method.train(task, self.options, self.run)
        pipeline = Pipeline(self.info, self.tokenizer, analyzer)
        if task.dev is not task.train:
            pipeline.info |= dev_facts(Model(pipeline), task, self.run.threads)
        return Model(pipeline)

    def refit(self, model: Model, task: Task, whole: list[Sentence]) -> Model:
        """Learn from the held-out sentences too. It keeps its scores and calibration."""
        if not (self.method.refits and len(task.train) < len(whole) <= MOST_REFITTED):
            return model
        self.run.report(Progress("training", 0, 1, "Training again, with the held-out sentences."))
        first = model._pipeline.analyzer
        goes_on = self.method.networks  # to train them anew would take long
        task = replace(task, train=whole, start=first if goes_on else task.start)
        analyzer = self.method.train(task, self.options, self.run)
        analyzer.calibrate_like(first)
        return Model(replace(model._pipeline, analyzer=analyzer))

    def score(self, model: Model, task: Task) -> dict[str, float]:
        return dev_facts(model, task, self.run.threads)["dev"]
