"""Keys, rows and sparse vectors on each CPU path, against NumPy."""

import numpy as np
import oracles
import pytest

from tridep.core.batch import Batch
from tridep.core.templates import compile_keys
from tridep.kernels import cpu
from tridep.kernels.hashing import KeyIndex, hash_text
from tridep.kernels.linear.classifier import learn_rows, sum_rows
from tridep.kernels.linear.sparse import sparse_add, sparse_dot

SIZE = 1024


def ints(*values):
    return np.array(values, np.int32)


@pytest.mark.usefixtures("each_cpu_path")
@pytest.mark.parametrize("count", [1, 7, 8, 9, 33])
def test_keys_hash_the_atoms_of_their_templates(count, random):
    atoms = [f"w{offset}.{name}" for offset in ("-2", "", "+1") for name in ("word", "upos")]
    templates = [" ".join(random.choice(atoms, random.integers(1, 7))) for _ in range(count)]
    batch = oracles.random_batch(random, 1, 4, 2)
    maker = compile_keys(templates)
    assert maker.keys(batch.atoms, batch.offsets).tolist() == [
        [
            oracles.key(text, text.split(), word + 1, batch.atoms[batch.span(i)])
            for text in templates
        ]
        for i, length in enumerate(batch.lengths)
        for word in range(length)
    ]


@pytest.mark.usefixtures("each_cpu_path")
@pytest.mark.parametrize("width", [16, 32, 48, 64, 80, 144, 272])
@pytest.mark.parametrize("count", [1, 9, 256])
def test_rows_are_summed(width, count, random):
    table = random.integers(-127, 128, SIZE + width, np.int8)
    keys = random.integers(1 << 32, size=(5, count), dtype=np.uint32)
    rows = table[keys[..., None] % SIZE + np.arange(width)]
    assert (sum_rows(table, keys, width) == rows.sum(axis=1)).all()


def learning_case(random, groups):
    width = groups[-1] + -groups[-1] % 16
    keys = random.integers(1 << 32, size=(12, 11), dtype=np.uint32)
    classes = random.integers(groups[:-1], groups[1:], (12, len(groups) - 1), np.int32)
    classes[3, 0] = -1
    table, squares = random.normal(0, 0.3, SIZE + width).astype("f"), np.ones(SIZE + width, "f")
    columns = random.permutation(groups[-1]).astype(np.int32)
    return table, squares, keys, classes, groups, columns, random.permutation(12).astype(np.int32)


@pytest.mark.usefixtures("each_cpu_path")
@pytest.mark.parametrize("groups", [ints(0, 2), ints(0, 5, 8)])
def test_rows_learn_by_adagrad_on_a_softmax_margin(groups, random):
    table, squares, keys, classes, _, columns, order = learning_case(random, groups)
    twin, twin_squares = table.astype("d"), squares.astype("d")
    learn_rows(table, squares, keys, classes, groups, columns, order, 0.1, 0, 1.5, 0)
    for i in order:
        cells = keys[i, :, None] % SIZE + columns
        scores, gradient = twin[cells].sum(axis=0), np.zeros(len(columns))
        for start, end, right in zip(groups, groups[1:], classes[i]):
            if right >= 0:
                is_right = np.arange(start, end) == right
                odds = np.exp(scores[start:end] - 1.5 * is_right)
                gradient[start:end] = odds / odds.sum() - is_right
        gradient[abs(gradient) < 0.02] = 0
        for row in cells:
            twin_squares[row] += gradient**2
            twin[row] -= 0.1 * gradient / np.sqrt(twin_squares[row])
    assert np.allclose(table, twin, atol=1e-3)


@pytest.mark.skipif(len(cpu.cpu_paths()) < 2, reason="this CPU has only the portable path")
@pytest.mark.parametrize("classes", [3, 17, 40, 70, 150])
def test_every_path_rounds_alike(classes):
    results, before = [], cpu.cpu_path()
    for path in cpu.cpu_paths():
        random = np.random.default_rng(classes)
        case, batch = learning_case(random, ints(0, 2, classes)), oracles.random_batch(random, 9)
        templates = {"arc": (oracles.TEMPLATES["arc"] * 20)[:classes]}
        cpu.set_cpu_path(path)
        try:
            learn_rows(*case, 0.1, 0.2, 1, 7)
            scorer = oracles.scorer(random.normal(size=oracles.TABLE + 1).astype("f"), templates)
            scores = scorer.arc_scores(batch.atoms, batch.offsets, 0)
        finally:
            cpu.set_cpu_path(before)
        results.append(b"".join(array.tobytes() for array in (*case[:2], scores)))
    assert len(set(results)) == 1


def test_sparse_vectors_may_repeat_an_index(random):
    weights, values = random.random(20, "f"), random.random(50, "f")
    indices = random.integers(20, size=50, dtype=np.uint32)
    assert sparse_dot(weights, indices, values) == pytest.approx(weights[indices] @ values)
    expected = weights + 0.5 * np.bincount(indices, values, 20)
    sparse_add(weights, indices, values, 0.5)
    assert np.allclose(weights, expected)


@pytest.mark.parametrize("size", [0, 1, 2, 1000])
def test_an_index_finds_its_keys_and_no_others(size, random):
    keys = np.append(np.uint32([0, 2**32 - 1]), random.choice(1 << 31, 2000, False).astype("u4"))
    assert KeyIndex(keys[:size]).find(keys).tolist() == [*range(size), *[-1] * (len(keys) - size)]


def test_spelling_atoms_are_the_hashes_of_their_strings():
    forms = ["a", "Walking", "ÉTÉ", "well-known", "北京", "😀!", "Hà Nội"]
    batch = Batch.spell(forms, [len(forms)])
    for row, form in enumerate(forms):
        lower = form.lower()
        parts = lower.replace("-", " ").split()
        texts = {"form": form, "lower": lower, "first": parts[0], "last": parts[-1]}
        for size in range(1, 6):
            texts |= {f"p{size}": lower[:size], f"s{size}": lower[::-1][:size]}
        assert {name: batch[name][row] for name in texts} == {
            name: hash_text(text) for name, text in texts.items()
        }
    assert batch["punct"].tolist() == [form == "😀!" for form in forms]
