"""A network that tags and parses at once, from words and their vectors. It is only a teacher."""

from typing import NamedTuple

import numpy as np

from tridep.arrays import F32, I32, U32
from tridep.core.batch import Batch
from tridep.core.key_map import KeyMap
from tridep.core.templates import compile_keys, listed
from tridep.core.train.run import Run
from tridep.core.train.task import Clusters
from tridep.dependency.train.examples import Examples, TrainingData
from tridep.kernels.atoms import COLUMNS
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.neural.layers import BLOCK, embed, product, softmax_gradient
from tridep.neural.network import Network, feature_rows
from tridep.neural.train.network import EMBEDDING, Learner, common_features, dense, schedule

# No predicted tag is among these, so the network errs unlike the linear tagger and parser.
TEMPLATES = listed("""
    w.lower, w.p4, w.p2, w.s3, w.s2, w.s1, w.first, w.last, w.shape, w.ambiguity, w.usual
""")
VECTOR_LENGTH = 4.5
VECTOR_DROPOUT, FEATURE_DROPOUT = 0.15, 0.4
TAG_WEIGHT = 0.5


class TaggingNetwork(NamedTuple):
    """The layer `tags` turns what the network reads into logits for the classes of a `Tagset`."""

    network: Network
    tags: F32


class TaggingLearner(Learner):
    """Adds a map from word vectors to embeddings, and a softmax for each decision on tags."""

    dropout = 0.3

    def __init__(
        self, features: int, classes: int, width: int, groups: I32, random: np.random.Generator
    ) -> None:
        super().__init__(features, classes, random)
        self.groups, tags = groups, int(groups[-1])
        self.projection = self._parameter(width, EMBEDDING)
        self.tags = self._parameter(self.output.values.shape[1] + 1, tags + -tags % BLOCK)
        self.parameters += [self.projection, self.tags]

    def learn(self, examples: Examples, tags: I32, rows: U32, vectors: F32, pace: float) -> None:
        self._right = (tags - self.groups[:-1]).clip(-1).ravel()
        rows = rows * self._kept(rows.shape, FEATURE_DROPOUT)
        vectors = vectors * self._kept(vectors.shape, VECTOR_DROPOUT) / (1 - VECTOR_DROPOUT)
        words = embed(self.embeddings, rows) / (1 - FEATURE_DROPOUT)
        slopes = self.gradient(examples, words + product(vectors, self.projection.values))
        self.projection.slope = product(vectors.T, slopes)
        self.descend(rows, slopes, pace)

    def absorb(self, features: KeyMap, words: U32, vectors: F32) -> KeyMap:
        """Add the projected vectors to the embeddings of `words`, as an ordinary network has it."""
        keys = np.union1d(features.keys, words)
        wider = KeyMap(keys, np.arange(len(keys), dtype=np.int32))
        embeddings = np.zeros((len(keys) + 1, EMBEDDING), np.float32)
        embeddings[wider.get(features.keys) + 1] = self.embeddings[1:]
        embeddings[wider.get(words) + 1] += product(vectors, self.projection.values)
        self.embeddings = embeddings
        return wider

    def _add_label_loss(self, vectors: F32, examples: Examples, slopes: F32) -> None:
        super()._add_label_loss(vectors, examples, slopes)
        logits, back = dense(vectors, self.tags)
        logits[:, self.groups[-1] :] = -np.inf
        firsts = np.arange(len(logits))[:, None] * logits.shape[1] + self.groups[:-1]
        starts = np.append(firsts, logits.size).astype(np.int32)
        softmax_gradient(logits.ravel(), starts, self._right)
        slopes += back(logits * np.float32(TAG_WEIGHT))


def train_tagging_network(
    data: TrainingData, tags: I32, groups: I32, clusters: Clusters, epochs: int, run: Run
) -> TaggingNetwork:
    """`tags` has each word's right class, or -1, in each of the `groups`."""
    maker, batch = compile_keys(TEMPLATES), data.train.batch
    features = common_features(maker.keys(batch.atoms, batch.offsets))
    rows = feature_rows(maker, features, batch)
    vectors = np.pad(clusters.vectors * np.float32(VECTOR_LENGTH), ((0, 1), (0, 0)))
    words = KeyIndex(clusters.keys).find(batch["lower"])  # -1 picks the padding
    classes, random = max(1, len(data.labels) - 1), run.random("teacher")
    learner = TaggingLearner(len(features.keys), classes, vectors.shape[1], groups, random)
    for sentences, pace in schedule(batch, epochs, random, run):
        at = batch.rows(sentences)
        learner.learn(data.train.take(sentences), tags[at], rows[at], vectors[words[at]], pace)
    size = len(clusters.keys)
    vocabulary = Batch(np.zeros((size, len(COLUMNS)), np.uint32), np.array([0, size], np.int32))
    vocabulary["lower"][:] = clusters.keys
    keys = maker.keys(vocabulary.atoms, vocabulary.offsets)[:, TEMPLATES.index("w.lower")]
    features = learner.absorb(features, keys.copy(), vectors[:-1])
    return TaggingNetwork(learner.finish(TEMPLATES, features), learner.tags.values)
