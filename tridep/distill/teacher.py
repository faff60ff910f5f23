"""A slow teacher tags and parses raw text, so that the fast model can learn from it.

The teacher adds up the scores of two unlike models: the fast one, and a network.
"""

from dataclasses import dataclass
from functools import partial
from itertools import chain

import numpy as np

from tridep.arrays import F32
from tridep.core.batch import Batch
from tridep.core.templates import compile_keys
from tridep.core.train.run import Run, run_all, stop_if_cancelled
from tridep.core.train.softmax import SCALE
from tridep.core.train.task import Task
from tridep.dependency.graph_parser import GraphParser
from tridep.dependency.parser import Parser
from tridep.dependency.train.analyzer import RAW_BATCH, Tagged
from tridep.neural.blend import Blend
from tridep.neural.network import affine
from tridep.neural.train.blend import ARC_WEIGHT, LABEL_WEIGHT
from tridep.neural.train.joint import train_tagging_network
from tridep.progress import Progress
from tridep.sentence import Sentence
from tridep.tagger.tagset import Tags
from tridep.tagger.train.tagger import right_classes

NETWORK_WORDS = 900_000  # to read in all, within these bounds on the epochs:
LEAST_EPOCHS, MOST_EPOCHS = 12, 60


@dataclass
class Teacher:
    tagged: Tagged
    parser: GraphParser
    blend: Blend
    tag_layer: F32

    def label(self, raw: list[list[str]]) -> list[Sentence]:
        batch = self.tagged.lexicon.encode(list(chain.from_iterable(raw)), map(len, raw))
        vectors = self.blend.network.read(batch)
        tags = self._tag(batch, vectors)
        trees = self.blend.parse(self.parser, batch, vectors)
        sentences = [Sentence(forms) for forms in raw]
        for sentence, span in zip(sentences, map(batch.span, range(len(raw)))):
            sentence.upos, sentence.xpos, sentence.feats = (column[span] for column in tags)
            sentence.heads = trees.heads[span].tolist()
            sentence.deprels = [self.tagged.data.labels[i] for i in trees.labels[span].tolist()]
        return sentences

    def _tag(self, batch: Batch, vectors: F32) -> Tags:
        """The network counts as much as all the passes of the tagger."""
        tagger = self.tagged.tagger
        tagger.predict(batch)
        classes = tagger.tagset.groups[-1]
        logits = affine(vectors, self.tag_layer)[:, :classes]
        for classifier in tagger.passes:
            keys = compile_keys(classifier.templates).keys(batch.atoms, batch.offsets)
            weight = np.float32(classifier.scale / len(tagger.passes))
            logits += weight * classifier.scores(keys)[:, :classes]
        scores = (logits / SCALE).astype(np.int16, order="C")
        tagger.tagset.choose(batch, scores, tagger.doubts[-1] / SCALE)
        return tagger.tagset.spell_out(batch)


def train_teacher(
    task: Task, tagged: Tagged, parser: Parser, run: Run, effort: float = 1.0
) -> Teacher:
    assert task.clusters and isinstance(parser, GraphParser)
    tagset = tagged.tagger.tagset
    tags = right_classes(tagset, tagged.combine(task.train))
    epochs = min(MOST_EPOCHS, max(LEAST_EPOCHS, int(effort * NETWORK_WORDS) // len(tags)))
    network, layer = train_tagging_network(
        tagged.data, tags, tagset.groups, task.clusters, epochs, run
    )
    return Teacher(tagged, parser, Blend(network, ARC_WEIGHT, LABEL_WEIGHT), layer)


def label_raw(raw: list[list[str]], teacher: Teacher, run: Run) -> list[Sentence]:
    def label(first: int) -> list[Sentence]:
        stop_if_cancelled()
        sentences = teacher.label(raw[first : first + RAW_BATCH])
        run.report(Progress("parsing raw text", first + len(sentences), len(raw)))
        return sentences

    tasks = [partial(label, first) for first in range(0, len(raw), RAW_BATCH)]
    return list(chain.from_iterable(run_all(tasks, run.threads)))
