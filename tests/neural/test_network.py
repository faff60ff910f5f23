"""The network against a slow twin in NumPy, and its gradient against the twin's loss."""

import numpy as np
import pytest

from tridep.core.batch import Batch
from tridep.core.templates import compile_keys
from tridep.kernels.cpu import cpu_path, cpu_paths, set_cpu_path
from tridep.neural.network import BiLstm
from tridep.neural.train.learner import Learner, Step, Weights

HEADS = [[2, 0, 2, -1, 1, 5, 2], [3, 3, 0], [0]]
LABELS = [[0, -1, 1, -1, 2, -1, 1], [2, 0, -1], [-1]]
TAG_GROUPS = np.array([0, 3, 5], np.int32)
BINS = [0, 1, 2, 3, 4, 4, 5]  # by distance
OFFSETS = np.cumsum([0, *map(len, HEADS)], dtype=np.int32)


def dense(inputs, weights):
    return inputs @ weights[:-1] + weights[-1]


def pade(x):
    x = np.clip(x, -3, 3)
    return x * (27 + x * x) / (27 + 9 * x * x)


def lstm(words, weights, squash):
    state = cell = np.zeros(weights.shape[1] // 4)
    for word in words:
        *valves, content = np.split(squash(dense(np.append(word, state), weights)), 4)
        write, keep, show = 0.5 + 0.5 * np.array(valves)
        cell = keep * cell + write * content
        state = show * squash(cell)
        yield state


def read(words, weights, squash=pade):
    words, layers = words.clip(-3, 3), []
    for rightward, leftward in (weights.lstms[:2], weights.lstms[2:]):
        halves = list(lstm(words, rightward, squash)), list(lstm(words[::-1], leftward, squash))
        layers.append(words := np.hstack([halves[0], halves[1][::-1]]))
    return dense(sum(layers), weights.output)


def surprise(logits, right):
    return np.log(np.exp(logits).sum()) - logits[right]


def sentence_loss(words, weights, heads, labels, tags):
    cuts = [80, 160, 176, 192, 272, 352]
    seeks, offers, near, far, own, above, tagged = np.hsplit(read(words, weights), cuts)
    loss = 0
    for d, (head, label) in enumerate(zip(heads, labels)):
        bins = [BINS[abs(h - d)] + 7 * (h > d) for h in range(len(words))]
        arcs = np.array(
            [
                near[d, 0],
                *(seeks[d] @ offers[h] + near[d, b] + far[h, b] for h, b in enumerate(bins)),
            ]
        )
        arcs[d + 1] = -np.inf
        if head >= 0:
            loss += surprise(arcs, head)
        if label >= 0:
            added, multiplied = (own[d] + above[head - 1])[:48], (own[d] * above[head - 1])[48:]
            hidden = np.append(added.clip(0, 3), multiplied.clip(-3, 3))
            loss += surprise(dense(hidden, weights.labels)[:3], label)
        loss += surprise(tagged[d, :3], tags[d, 0]) + surprise(tagged[d, 3:5], tags[d, 1] - 3)
    return loss


def test_the_gradient_follows_the_twins_loss():
    """Training takes 1 - y² for the slope of its tanh, so the two agree in direction and size."""
    random = np.random.default_rng(0)
    weights = Weights.fresh(11, 16, 16, 5, 3, random)
    weights = weights._replace(
        embeddings=10 * weights.embeddings, projection=random.normal(0, 0.2, (6, 16)).astype("f")
    )
    outside = random.normal(size=(11, 6)).astype(np.float32)
    tags = np.column_stack([random.integers(0, 3, 11), random.integers(3, 5, 11)]).astype(np.int32)
    heads, labels = (np.concatenate(x).astype(np.int32) for x in (HEADS, LABELS))
    features, chances = np.arange(11, dtype=np.int32)[:, None], (heads >= 0).astype("f")[:, None]
    learner = Learner(weights, TAG_GROUPS, np.array([0, 3], np.int32), random)
    step = Step(OFFSETS, features, outside, heads[:, None], chances, labels, tags)
    gradients = [learner.find_gradients(step, 0), learner.projection.gradient]
    for layer in (*learner.lstms, learner.output, learner.labels):
        gradients.append(np.vstack([part.gradient for part in layer]))
    values = [x.astype(float) for x in (*weights[:2], *weights.lstms, *weights[3:])]

    def loss(table, projection, *layers):
        moved = Weights(table, projection, layers[:4], *layers[4:])
        parts = (np.split(x, OFFSETS[1:-1]) for x in (table + outside @ projection, tags))
        return sum(map(sentence_loss, next(parts), [moved] * 3, HEADS, LABELS, next(parts)))

    for i, gradient in enumerate(gradients):
        size = float(np.linalg.norm(gradient))
        for move in (gradient, random.normal(size=gradient.shape)):
            move = move * 1e-6 / np.linalg.norm(move)
            change = loss(*values[:i], values[i] + move, *values[i + 1 :]) - loss(*values)
            expected = float((gradient * move).sum())
            assert change == pytest.approx(expected, rel=0.06, abs=1e-8 * size)


@pytest.fixture(scope="module")
def rounded():
    """A batch of sentences of many lengths, weights, and their network in eight bits."""
    random, lengths = np.random.default_rng(1), [3, 9, 1, 14, *range(1, 20)]
    words = random.integers(0, 26, sum(lengths))
    batch = Batch.spell([chr(97 + word) for word in words], lengths)
    alphabet = Batch.spell([chr(97 + word) for word in range(26)], [26])
    keys = compile_keys(["w.lower"]).keys(alphabet.atoms, alphabet.offsets)[:, 0].copy()
    table = random.integers(-60, 61, (26, 32), np.int8)
    weights = Weights.fresh(26, 32, 32, 5, 3, random)
    network = BiLstm(["w.lower"], keys, table, 0.03, None, *weights.layers())
    return batch, table[words] * 0.03, weights, network


def vectors(network, batch):
    batch.run(reading := network.stage())
    return reading.result(len(batch.atoms))


def test_eight_bits_stay_near_the_twin(rounded):
    batch, inputs, weights, network = rounded
    exact = np.vstack([read(inputs[batch.span(i)], weights) for i in range(len(batch))])
    assert np.std(vectors(network, batch) - exact) < 0.1 * np.std(exact)


def test_no_path_or_batch_changes_a_bit(rounded):
    batch, _, _, network = rounded
    usual, whole = cpu_path(), vectors(network, batch)
    try:
        for path in cpu_paths():
            set_cpu_path(path)
            alone = [vectors(network, batch.take(np.array([i]))) for i in range(len(batch))]
            assert np.array_equal(np.vstack(alone), whole)
    finally:
        set_cpu_path(usual)


def test_weights_come_back_from_eight_bits(rounded):
    _, _, weights, network = rounded
    again = Weights.of(network)
    for before, after in zip((*weights.lstms, *weights[3:]), (*again.lstms, *again[3:])):
        assert np.std(after - before) < 0.04 * np.std(before)
