"""The method `span`: networks with a head for phrases."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain

import numpy as np

from tridep.arrays import F32, I32
from tridep.core.batch import Batch, offsets_of
from tridep.core.train.options import Method
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.task import Task
from tridep.dependency.train.analyzer import fitting
from tridep.dependency.train.calibration import MOST_SENTENCES, fit_logistic
from tridep.methods.span.analyzer import SpanAnalyzer, mark_tags, text_forms
from tridep.methods.span.parser import USUAL_CALIBRATION
from tridep.methods.span.train.phrases import Inventory
from tridep.methods.span.train.substitution import augmented
from tridep.nn.network import Network
from tridep.nn.train.config import Config, NetworkOptions
from tridep.nn.train.corpus import Corpus
from tridep.nn.train.ensemble import Part, network_jobs, source_for, training_set
from tridep.nn.train.features import NO_FEATURE, SPELLING
from tridep.nn.train.loop import TrainingSet, ensemble_of
from tridep.nn.train.sources import VectorSource
from tridep.sentence import Sentence
from tridep.tagger.lexicon import Lexicon
from tridep.tagger.train.lexicon import learn_lexicon, look_up_unseen

UNTAGGED = 0.3  # of the sentences, for a network that reads tags, so that it can do without


def train(task: Task, options: NetworkOptions, run: Run) -> SpanAnalyzer:
    run, start = fitting(run, task), task.start if isinstance(task.start, SpanAnalyzer) else None
    ensemble = start.ensemble if start else None
    source = source_for(task, ensemble, [*map(text_forms, (*task.train, *task.dev))], run)
    inventory = Inventory.of(task.train, start.phrases if start else None)
    known = Lexicon(task.clusters.keys, task.clusters.entries) if task.clusters else None
    known = start.lexicon if start else known
    gold = _tagged(task.train)
    lexicon = learn_lexicon(gold, known, slice(None))
    look_up_unseen(gold, known)

    def silver() -> Iterator[Part]:
        for sentences, _ in task.silver:
            stop_if_cancelled()
            lexicon.look_up(batch := _tagged(sentences))
            yield Part.of(batch, [*map(text_forms, sentences)], inventory.targets(sentences), run)

    def data(source: VectorSource | None, network: Network | None) -> TrainingSet:
        templates = run.preset.usable(SPELLING) + ["w.xpos"] * task.gold_tags
        parts = [Part.of(gold, [*map(text_forms, task.train)], inventory.targets(task.train), run)]
        own = training_set(templates, parts, silver if task.silver else None, source, network)
        return replace(
            own,
            heads=[partial(inventory.trainer, network)],
            augments=[augmented, *[_untagged] * task.gold_tags],
        )

    config = options.config(bool(source and source.is_contextual), bool(task.silver))
    jobs = network_jobs(data, source, config, ensemble, run)
    analyzer = SpanAnalyzer(
        lexicon, ensemble_of(run.map(lambda job: job(), jobs), source), inventory.parser
    )
    calibrate_phrases(
        inventory, task.dev, lambda forms, offsets: analyzer.decode(forms, offsets, None, True)
    )
    return analyzer


def calibrate_phrases(
    inventory: Inventory,
    dev: Sequence[Sentence],
    decode: Callable[[list[str], I32], tuple[I32, I32, F32]],
) -> None:
    """Fit the parser's confidence to whether a span and its labels are right."""
    dev = dev[:: 1 + len(dev) // MOST_SENTENCES]
    offsets = offsets_of(map(len, dev))
    _, spans, logits = decode([*chain.from_iterable(map(text_forms, dev))], offsets)
    right = {
        (first + start, first + end, number)
        for first, sentence in zip(offsets.tolist(), dev)
        if sentence.tree
        for start, _, end, number in inventory.phrases(sentence.tree)
    }
    outcomes = np.array([tuple(span) in right for span in spans.tolist()])
    evidence = inventory.parser.evidence(spans, logits)
    inventory.parser.calibration = fit_logistic(evidence, outcomes, np.array(USUAL_CALIBRATION))


def _tagged(sentences: Sequence[Sentence]) -> Batch:
    batch = Batch.spell([*chain.from_iterable(map(text_forms, sentences))], map(len, sentences))
    mark_tags(batch, chain.from_iterable(sentence.xpos for sentence in sentences))
    batch["upos"][:] = batch["xpos"]
    return batch


def _untagged(corpus: Corpus, config: Config, random: np.random.Generator) -> Corpus:
    """The tag is the last feature."""
    features = corpus.columns["features"].copy()
    features[np.repeat(random.random(len(corpus.lengths)) < UNTAGGED, corpus.lengths), -1] = (
        NO_FEATURE
    )
    return replace(corpus, columns=corpus.columns | {"features": features})


METHOD = Method(
    "span", NetworkOptions, train, phrases=True, networks=True, refits=True, resumes=True
)
