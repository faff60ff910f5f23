"""The network against a slow twin in NumPy, and its gradient against the twin's loss."""

import numpy as np
import pytest

from tridep.core.batch import Batch
from tridep.dependency.train.examples import Examples
from tridep.kernels.cpu import cpu_path, cpu_paths, set_cpu_path
from tridep.kernels.neural import layers as kernels
from tridep.neural.train import network

HEADS, LABELS = [[2, 0, 2, -1, 1, 5, 2], [0], [3, 3, 0]], [[1, 0, 2, -1, 3, -1, 2], [0], [3, 1, 0]]
BINS = [0, 1, 2, 3, 4, 4, 5]  # by distance


@pytest.mark.parametrize("shape", [(1, 1, 32), (7, 13, 96), (25, 64, 64)])
def test_products_are_right_and_the_same_on_every_path(shape):
    random, before, results = np.random.default_rng(0), cpu_path(), []
    left, right = (random.random(size, np.float32) for size in (shape[:2], shape[1:]))
    for path in cpu_paths():
        set_cpu_path(path)
        results += [kernels.product(left, right), kernels.product(left.T.copy().T, right)]
    set_cpu_path(before)
    np.testing.assert_allclose(results[0], left @ right, rtol=1e-5)
    assert all(np.array_equal(results[0], other) for other in results)


def dense(inputs, weights):
    return inputs @ weights[:-1] + weights[-1]


def lstm(words, inputs, loop):
    state = cell = np.zeros(len(loop))
    for gates in dense(words, inputs):
        *valves, content = np.split(gates + state @ loop, 4)
        write, keep, show = 1 / (1 + np.exp(-np.array(valves)))
        cell = keep * cell + write * np.tanh(content)
        state = show * np.tanh(cell)
        yield state


def surprise(logits, right):
    return np.log(np.exp(logits).sum()) - logits[right]


def sentence_loss(words, weights, heads, labels):
    inputs, loops, (output, namer) = weights[:4], weights[4:8], weights[8:]
    for i in (0, 2):
        leftward = list(lstm(words[::-1], inputs[i + 1], loops[i + 1]))[::-1]
        words = np.hstack([list(lstm(words, inputs[i], loops[i])), leftward])
    seeks, offers, near, far, own, above = np.hsplit(dense(words, output), [64, 128, 144, 160, 256])
    loss = 0
    for d, (head, label) in enumerate(zip(heads, labels)):
        bins = [BINS[abs(h - d)] + 7 * (h > d) for h in range(len(words))]
        arcs = [seeks[d] @ offers[h] + near[d, b] + far[h, b] for h, b in enumerate(bins)]
        if head >= 0:
            loss += surprise(np.array([near[d, 0], *arcs]), head)
        if label > 0:
            loss += surprise(dense(np.maximum(own[d] + above[head - 1], 0), namer)[:3], label - 1)
    return loss


def test_the_gradient(monkeypatch):
    monkeypatch.setattr(network.Learner, "dropout", 0)
    random = np.random.default_rng(0)
    batch = Batch.spell(["word"] * 11, map(len, HEADS))
    examples = Examples(batch, *(np.concatenate(x).astype(np.int32) for x in (HEADS, LABELS)))
    learner = network.Learner(1, 3, random)
    words = random.normal(size=(11, network.EMBEDDING)).astype(np.float32)
    slopes = [learner.gradient(examples, words), *(p.slope for p in learner.parameters)]
    values = [words.astype(float), *(p.values.astype(float) for p in learner.parameters)]

    def loss(words, *weights):
        sentences = np.split(words, batch.offsets[1:-1])
        return sum(map(sentence_loss, sentences, [weights] * 3, HEADS, LABELS))

    for i, slope in enumerate(slopes):
        for step in (slope, random.normal(size=slope.shape)):
            step = step * 1e-6 / np.linalg.norm(step)
            moved = loss(*values[:i], values[i] + step, *values[i + 1 :]) - loss(*values)
            assert moved == pytest.approx(
                (slope * step).sum(), abs=2e-9 * float(np.linalg.norm(slope))
            )
