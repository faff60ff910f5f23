"""The network against a slow twin in NumPy, and its gradient against the twin's loss."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from tridep.core.batch import Batch
from tridep.core.templates import compile_keys
from tridep.heads.train.arcs import ArcTrainer
from tridep.heads.train.labels import LabelTrainer
from tridep.heads.train.tags import TagTrainer
from tridep.kernels.cpu import cpu_path, cpu_paths, set_cpu_path
from tridep.nn.train.config import CONFIGS
from tridep.nn.train.layers import random_matrix
from tridep.nn.train.loop import Step, backpropagate
from tridep.nn.train.optimizer import Parameter
from tridep.nn.train.trunk import Inputs, TrunkTrainer

EXACT = replace(CONFIGS["accurate"], dropout=0, pretrained_dropout=0)
TAGSET = SimpleNamespace(
    groups=np.array([0, 3, 5], np.int32),
    combinations=np.array([[a, b] for a in range(3) for b in (3, 4)], np.int32),
    usual=np.arange(6),
    filled=[False],
)
APART, TOGETHER = 0.3, 1.5
HEADS = [[2, 0, 2, -1, 1, 5, 2], [3, 3, 0], [0]]
LABELS = [[0, -1, 1, -1, 2, -1, 1], [2, 0, -1], [-1]]
BINS = [0, 1, 2, 3, 4, 4, 5]  # by distance
OFFSETS = np.cumsum([0, *map(len, HEADS)], dtype=np.int32)


def dense(inputs, weights):
    return inputs @ weights[:-1] + weights[-1]


def pade(x):
    x = np.clip(x, -3, 3)
    return x * (27 + x * x) / (27 + 9 * x * x)


def lstm(words, weights):
    size = len(weights) - 1 - words.shape[1]
    state = cell = np.zeros(size)
    for word in words:
        *gates, candidate = pade(dense(np.append(word, state), weights)).reshape(-1, size)
        *written, forget, output = 0.5 + 0.5 * np.array(gates)
        cell = forget * cell + (written[0] if written else 1 - forget) * candidate
        state = output * (pade(cell) if written else cell)
        yield state


def read(words, lstms):
    words, layers = words.clip(-3, 3), []
    for rightward, leftward in (lstms[:2], lstms[2:]):
        halves = list(lstm(words, rightward)), list(lstm(words[::-1], leftward))
        layers.append(words := np.hstack([halves[0], halves[1][::-1]]))
    return sum(layers)


def surprise(logits, right):
    return np.log(np.exp(logits).sum()) - logits[right]


def sentence_loss(words, matrices, heads, labels, tags):
    *lstms, for_arcs, for_labels, label_output, for_tags = matrices
    states = read(words, lstms)
    arc_dep, arc_head, near, far = np.hsplit(dense(states, for_arcs), [80, 160, 176])
    own, above = np.hsplit(dense(states, for_labels), 2)
    tagged, loss = dense(states, for_tags), 0
    for d, (head, label) in enumerate(zip(heads, labels)):
        bins = [BINS[abs(h - d)] + 7 * (h > d) for h in range(len(words))]
        arcs = np.append(
            near[d, 0], arc_head @ arc_dep[d] + near[d, bins] + far[:, bins].diagonal()
        )
        arcs[d + 1] = -np.inf
        if head >= 0:
            loss += surprise(arcs, head)
        if label >= 0:
            added, multiplied = (own[d] + above[head - 1])[:48], (own[d] * above[head - 1])[48:]
            hidden = np.append(added.clip(0, 3), multiplied.clip(-3, 3))
            loss += surprise(dense(hidden, label_output)[:3], label)
        apart = surprise(tagged[d, :3], tags[d] // 2) + surprise(tagged[d, 3:5], tags[d] % 2)
        sums = np.array([tagged[d, classes].sum() for classes in TAGSET.combinations])
        loss += APART * apart + TOGETHER * surprise(sums, tags[d])
    return loss


def fresh(table, gates, random):
    size = table.shape[1]
    lstms = [random_matrix(n * size, gates * size, 1, random) for n in (2, 2, 3, 3)]
    arcs, labels = ArcTrainer(2 * size, random, None), LabelTrainer(2 * size, 3, 0, random, None)
    return TrunkTrainer(table, lstms, gates, random), [
        arcs,
        labels,
        TagTrainer(2 * size, TAGSET, (APART, TOGETHER), random),
    ]


def matrices(trunk, heads, field):
    """The values or the gradients of each LSTM, and of each layer of the heads."""
    layers = [(each.weights, loop, each.biases) for each, loop in zip(trunk.inputs, trunk.loops)]
    layers += [layer.parameters() for head in heads for layer in head.layers()]
    return [np.vstack([getattr(part, field) for part in layer]).astype(float) for layer in layers]


@pytest.fixture(scope="module", params=[3, 4])
def descent(request):
    """The twin's loss, the values that it takes, and the trainer's loss and gradients."""
    random = np.random.default_rng(0)
    trunk, heads = fresh(random.normal(0, 0.5, (11, 16)).astype("f"), request.param, random)
    trunk.projection = Parameter(random.normal(0, 0.2, (6, 16)))
    vectors, tags = random.normal(size=(11, 6)).astype("f"), random.integers(0, 6, 11, np.int32)
    tree, labels = (np.concatenate(x).astype(np.int32) for x in (HEADS, LABELS))
    targets = {**ArcTrainer.targets(tree), "labels": labels, "tags": tags}
    inputs = Inputs(OFFSETS, np.arange(11, dtype=np.int32)[:, None], vectors)
    found, of_words = backpropagate(trunk, heads, Step(inputs, targets, True), EXACT)

    def loss(table, projection, *layers):
        words, own = (np.split(x, OFFSETS[1:-1]) for x in (table + vectors @ projection, tags))
        return sum(map(sentence_loss, words, [layers] * 3, HEADS, LABELS, own))

    values = [trunk.embeddings, trunk.projection.values, *matrices(trunk, heads, "values")]
    gradients = [of_words, trunk.projection.gradient, *matrices(trunk, heads, "gradient")]
    return loss, [x.astype(float) for x in values], found, gradients


def is_the_gradient(claimed, i, loss, values):
    """Training takes 1 - y² for the slope of its tanh, so it is right to about a twentieth.

    The slope is measured along the claim, and along ten other directions for what it misses.
    """
    random, before = np.random.default_rng(i), loss(*values)
    moves = [
        move / max(1e-9, np.linalg.norm(move))
        for move in (claimed, *random.normal(size=(10, *claimed.shape)))
    ]
    slopes = [
        (loss(*values[:i], values[i] + 1e-6 * move, *values[i + 1 :]) - before) / 1e-6
        for move in moves
    ]
    errors = np.array([(claimed * move).sum() for move in moves]) - slopes
    return abs(errors[0]) < 0.08 * slopes[0] and np.linalg.norm(errors[1:]) < 0.25 * np.linalg.norm(
        slopes[1:]
    )


def test_the_loss_and_its_gradient_are_the_twins(descent):
    loss, values, found, gradients = descent
    assert found == pytest.approx(loss(*values), rel=0.01)
    for i, gradient in enumerate(gradients):
        assert is_the_gradient(gradient, i, loss, values), i


@pytest.mark.parametrize("i", [0, 3, 6])
def test_that_check_refuses_a_wrong_gradient(descent, i):
    loss, values, _, gradients = descent
    right = gradients[i]
    half_zeroed = right * (np.arange(right.shape[1]) % 2)
    for wrong in (0 * right, 0.8 * right, half_zeroed):
        assert not is_the_gradient(wrong, i, loss, values)


@pytest.fixture(scope="module", params=[3, 4])
def quantised(request):
    """A batch of sentences of many lengths, its words' vectors, a trainer and its network."""
    random, lengths = np.random.default_rng(1), [3, 9, 1, 14, 60, *range(1, 20)]
    words = random.integers(0, 26, sum(lengths))
    batch = Batch.spell([chr(97 + word) for word in words], lengths)
    alphabet = Batch.spell([chr(97 + word) for word in range(26)], [26])
    keys = compile_keys(["w.lower"]).keys(alphabet.atoms, alphabet.offsets)[:, 0].copy()
    trunk, heads = fresh(random.normal(size=(26, 32)).astype("f"), request.param, random)
    features = SimpleNamespace(templates=["w.lower"], keys=keys)
    network = trunk.quantised(features, [head.quantised() for head in heads])
    return batch, trunk.embeddings[words], matrices(trunk, heads, "values"), network


def outputs(network, batch, stage=None):
    batch.run(stage := stage or network.stage())
    return network.heads[0].outputs(stage).outputs(len(batch.atoms))


def test_the_quantised_network_stays_near_the_twin(quantised):
    batch, inputs, weights, network = quantised
    states = np.vstack([read(inputs[batch.span(i)], weights[:4]) for i in range(len(batch))])
    exact = dense(states, weights[4])
    assert np.std(outputs(network, batch) - exact) < 0.1 * np.std(exact)


def test_no_path_or_batch_changes_a_bit(quantised):
    batch, _, _, network = quantised
    usual, whole = cpu_path(), outputs(network, batch)
    try:
        for path in cpu_paths():
            set_cpu_path(path)
            alone = [outputs(network, batch.take(np.array([i]))) for i in range(len(batch))]
            assert np.array_equal(np.vstack(alone), whole)
    finally:
        set_cpu_path(usual)


def test_the_cache_of_types_changes_no_bit(quantised):
    """There are more types than it holds, each with a pretrained vector of its own."""
    network, random = quantised[3], np.random.default_rng(2)
    table, used = random.normal(size=(60_000, 32)).astype("f"), network.stage()
    for size in (1, 30, 20_000, 5, 20_000):
        words = np.where(
            random.random(size) < 0.5,
            random.integers(0, 60_000, size),
            random.integers(0, 50, size),
        )
        batch = Batch.spell(list(map(str, words)), np.diff([*range(0, size, 10), size]).tolist())
        uncached = network.stage()
        for stage in (used, uncached):
            stage.embedding.feed(table[words].__getitem__, stage is uncached)
        assert np.array_equal(outputs(network, batch, used), outputs(network, batch, uncached))


def test_weights_come_back_from_their_integers(quantised):
    _, _, weights, network = quantised
    again = matrices(TrunkTrainer.of(network, 26, np.random.default_rng(0)), [], "values")
    for before, after in zip(weights, again):
        assert np.std(after - before) < 0.06 * np.std(before)
