"""`--resume`: a ready model learns from new trees, and stays as it was if they do not help.

Every learner goes on from the old weights, and keeps only a share of its change: the run's `pace`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from itertools import islice
from typing import Any, NamedTuple, cast

import numpy as np

from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.train.task import Task, folds
from tridep.dependency.analyzer import DependencyAnalyzer
from tridep.errors import collecting_warnings, warn
from tridep.kernels.columns import column
from tridep.metrics.gain import Gain, gain
from tridep.pipeline.model import Model
from tridep.pipeline.pipeline import Pipeline
from tridep.progress import Progress
from tridep.sentence import BLANK, Sentence
from tridep.tagger.tagset import Tags
from tridep.tagger.train.lexicon import AMBIGUITY
from tridep.training.dev_scores import dev_facts, facts_of
from tridep.training.fitting import MOST_REFITTED, Fitting
from tridep.training.methods import method_named
from tridep.training.rehearsal import completed, rehearsed
from tridep.training.treebanks import MOST_HELD_OUT

GROWTH = 1 / 3  # the pace is this power of the new words over the old, and 1 at most
FOLDS = 5
MUCH_TO_LEARN = 3.0  # points gained, after which the full pace is tried as well
NOVEL = 0.01  # and so it is if this share of the words has a tag or label that the model lacks


def inherited_settings(start: Pipeline) -> dict[str, Any]:
    """The settings that `start` was trained with, of those that its method still has."""
    known = {field.name.rstrip("_") for field in fields(method_named(start.info["method"]).options)}
    return {name: value for name, value in start.info.get("options", {}).items() if name in known}


def adapt(start: Pipeline, fitting: Fitting, task: Task, whole: list[Sentence]) -> Model:
    """`whole` has the sentences that the `task` holds out too, since adapting picks its own."""
    old, words, learned = Model(start), sum(map(len, whole)), _words_learned(start.info)
    has_dev = len(task.train) == len(whole) and task.dev is not task.train
    trees = completed(old, whole)
    adapter = _Adapter(old, fitting, task, whole, trees, task.dev if has_dev else None)
    gains_a_head = task.phrases and not start.analyzer.offers("--phrases")
    pace = 1.0 if gains_a_head else round(float(np.clip((words / learned) ** GROWTH, 0.01, 1)), 2)
    gentle = _Recipe(pace, rehearsed(old, task, trees, fitting.run))
    trial = adapter.trial(gentle)
    bold = _Recipe(1.0, [])
    if gentle != bold and (trial.gain.points > MUCH_TO_LEARN or _is_novel(start, whole)):
        other = adapter.trial(bold, trial.splits)
        lead = gain(trial.gold, trial.parsed, other.parsed)
        trial = other if lead.points > lead.margin else trial

    before, after = (
        facts_of(trial.gold, parsed, task.gold_tags) for parsed in (trial.before, trial.parsed)
    )
    change = _change(before["dev"], after["dev"], len(trial.gold))
    report = {"before": before["dev"], "after": after["dev"], "pace": trial.recipe.pace}
    if trial.gain.points <= 0 or trial.gain.harms_trees:
        warn(
            f"adapting showed no gain {change}, so the old model is kept as it was. "
            "Give more trees. To have these learned all the same, give them as --dev too."
        )
        kept = {"adapting": report | {"kept": "old", "words": learned}}
        return Model(replace(start, info=start.info | before | kept))
    fitting.run.report(Progress("adapting", 1, 1, f"Adapting gains {change}."))
    model = trial.model
    if not has_dev and len(whole) <= MOST_REFITTED:
        model = adapter.fit(trial.recipe, trees)
    kept = {"adapting": report | {"kept": "adapted", "words": learned + words}}
    return Model(replace(model._pipeline, info=model.info | after | kept))


class _Recipe(NamedTuple):
    pace: float
    rehearsed: list[Sentence]


class _Trial(NamedTuple):
    """The held-out sentences of so many `splits`, as they were parsed before and after."""

    recipe: _Recipe
    splits: int
    gold: list[Sentence]
    before: list[Sentence]
    parsed: list[Sentence]
    gain: Gain
    model: Model  # of the last split


@dataclass(frozen=True)
class _Adapter:
    old: Model
    fitting: Fitting
    task: Task
    given: list[Sentence]
    trees: list[Sentence]  # the same, completed
    dev: list[Sentence] | None

    def trial(self, recipe: _Recipe, splits: int | None = None) -> _Trial:
        """Hold out one part after another: so many, or else until the outcome is beyond doubt."""
        gold: list[Sentence] = []
        before: list[Sentence] = []
        parsed: list[Sentence] = []
        for count, (trees, held_out) in enumerate(islice(self._splits(), splits), 1):
            model = self.fit(recipe, trees) if trees else self.old
            gold += held_out
            before += self._parse(self.old, held_out)
            parsed += self._parse(model, held_out)
            points, margin, harms_trees = gain(gold, before, parsed)
            total = Gain(points + self._phrase_gain(model), margin, harms_trees)
            trial = _Trial(recipe, count, gold, before, parsed, total, model)
            if splits is None and abs(total.points) > margin:
                break
        return trial

    def fit(self, recipe: _Recipe, trees: list[Sentence]) -> Model:
        """It keeps the old calibration, so a method needs next to no dev sentences."""
        fitting, start = self.fitting, self.old._pipeline.analyzer

        def report(progress: Progress) -> None:
            fitting.run.report(Progress(progress.stage, progress.done, progress.total))

        run = replace(fitting.run, pace=recipe.pace, report=report)
        task = replace(self.task, train=trees + recipe.rehearsed, dev=trees[:1], raw=None)
        analyzer = fitting.method.train(task, fitting.options, run)
        if start.offers("--confidence"):
            analyzer.calibrate_like(start)
        if isinstance(start, DependencyAnalyzer) and (start.seen or recipe.rehearsed):
            analyzer = replace(cast(DependencyAnalyzer, analyzer), seen=_seen(start, trees))
        return Model(Pipeline(fitting.info, fitting.tokenizer, analyzer))

    def _phrase_gain(self, model: Model) -> float:
        """Of F1, for a second treebank of brackets beside the dependencies."""
        if not self.task.phrases_dev:
            return 0.0
        task = replace(self.task, dev=self.given[:1])
        old, new = (
            dev_facts(each, task, self.fitting.run.threads)["dev"].get("F1", 0.0)
            if each._pipeline.analyzer.offers("--phrases")
            else 0.0
            for each in (self.old, model)
        )
        return new - old

    def _splits(self) -> Iterator[tuple[list[Sentence], list[Sentence]]]:
        """Trees to learn from, and others to judge by. Those are a run, as a new document is."""
        if self.dev:
            yield self.trees, self.dev
            return
        fold_of = folds(len(self.trees), FOLDS)
        for fold in np.unique(fold_of):
            places = np.flatnonzero(fold_of == fold)[:MOST_HELD_OUT]
            first, stop = places[0], places[-1] + 1
            yield self.trees[:first] + self.trees[stop:], self.given[first:stop]

    def _parse(self, model: Model, gold: list[Sentence]) -> list[Sentence]:
        """Lemmas are always the model's own."""
        retag = not self.task.gold_tags
        with collecting_warnings():  # of given tags that are new to the old model
            threads = self.fitting.run.threads if retag else 1
            return model.parse([replace(s, lemmas=[]) for s in gold], retag=retag, threads=threads)


def _words_learned(info: dict[str, Any]) -> int:
    """From treebanks, in the model's whole life."""
    if "adapting" in info:
        return info["adapting"]["words"]
    return max(
        1, sum((info.get(key) or {}).get("words", 0) for key in ("treebank", "resumed_from"))
    )


def _is_novel(start: Pipeline, trees: list[Sentence]) -> bool:
    if not isinstance(analyzer := start.analyzer, DependencyAnalyzer):
        return True  # phrases have too many ways to be new, so the trial must tell
    tagset, strange = analyzer.tagger.tagset, 0
    known = {"deprels": analyzer.labels} | {name: getattr(tagset, name) for name in Tags._fields}
    for name, cells in known.items():
        values = {BLANK, *(value for cell in cells for value in cell.split("|"))}
        strange += sum(not values.issuperset(cell.split("|")) for cell in column(trees, name))
    return strange > NOVEL * sum(map(len, trees))


def _seen(start: DependencyAnalyzer, trees: list[Sentence]) -> KeyMap:
    """The words of the treebanks, apart from those of raw text."""
    lexicon = start.lexicon
    old = start.seen.keys if start.seen else lexicon.keys[lexicon.entries[:, AMBIGUITY] != 0]
    words = np.union1d(old, Batch.spell(column(trees, "forms"), map(len, trees))["lower"])
    return KeyMap(words, np.zeros(len(words), np.int32))


def _change(before: dict[str, float], after: dict[str, float], sentences: int) -> str:
    names = [name for name in after if name in before and (name != "UAS" or "LAS" not in after)]
    scores = ", ".join(f"{name} {before[name]:.1f} to {after[name]:.1f}" for name in names)
    return f"on {sentences:,} held-out sentence{'s' * (sentences != 1)} ({scores})"
