"""The stages that tag, lemmatise and label, against NumPy."""

import numpy as np
import oracles
import pytest

from tridep.core.batch import Batch
from tridep.core.templates import compile_keys
from tridep.kernels.atoms import LEXICON_ATOMS, TAG_ATOMS
from tridep.kernels.dependency.labelling import ROLES, Labelling, find_relatives
from tridep.kernels.forms import Forms
from tridep.kernels.hashing import KeyIndex
from tridep.kernels.linear.classifier import ClassScorer
from tridep.kernels.text.lemmas import Editing
from tridep.kernels.text.tagging import LookUp, Tagging, TagTable
from tridep.tagger.tagset import exception_keys

SIZE, WIDTH = 1024, 16
GROUPS = np.int32([0, 4, 9, 12])


class Linear:
    """A random classifier, whose columns are shuffled."""

    def __init__(self, random, templates, roles="w"):
        self.maker = compile_keys(templates, roles)
        self.table = random.integers(-127, 128, SIZE + WIDTH, np.int8)
        self.columns = random.permutation(12).astype(np.int32)
        self.scorer = ClassScorer(self.maker, self.table, self.columns)

    def scores(self, batch, roles=None):
        keys = self.maker.keys(batch.atoms, batch.offsets, roles)
        return self.table[keys[..., None] % SIZE + self.columns].sum(axis=1, dtype=np.int16)


def tag_table(random, exceptions=()):
    """Combination c has the atoms c and the bundle 100 + c. Exception e has the bundle e."""
    rows = np.unique(random.integers(GROUPS[:-1], GROUPS[1:], (30, 3), np.int32), axis=0)
    starts = np.searchsorted(rows[:, 0], np.arange(5)).astype(np.int32)
    numbers = np.arange(len(rows), dtype=np.int32)
    atoms = np.repeat(numbers.view(np.uint32)[:, None], len(TAG_ATOMS), axis=1)
    index = KeyIndex(np.uint32(exceptions))
    return rows, TagTable(GROUPS, rows, starts, atoms, 100 + numbers, index, numbers)


def test_the_lexicon_fills_in_known_words_and_clears_the_rest(random):
    batch = oracles.random_batch(random, 6, 9)
    entries = random.integers(99, size=(3, len(LEXICON_ATOMS)), dtype=np.uint32)
    batch.run(LookUp(KeyIndex(np.uint32([2, 0])), entries))
    found = np.column_stack([batch[name] for name in LEXICON_ATOMS])
    assert (found == entries[np.array([2, 0, 1])[batch["lower"]]]).all()


def test_stages_refuse_offsets_that_do_not_fit(random):
    batch = oracles.random_batch(random, 6, 9)
    with pytest.raises(ValueError, match="offsets"):
        Batch(batch.atoms[:6], batch.offsets).run()


def test_the_best_combination_is_found_with_its_rival_and_bundle(random):
    batch = oracles.random_batch(random, 200)
    batch["lower"][:] = np.arange(200) % 2
    exception = exception_keys(batch, np.full(200, 3))[1]
    rows, table = tag_table(random, [exception])
    scores = random.integers(-4, 5, (200, WIDTH), np.int16)
    table.choose(batch.atoms, scores, 2)
    for own, row, rival in zip(scores, rows[batch["combination"]], batch["rival"]):
        others = np.where(np.arange(4) == row[0], -99, own[:4])
        assert own[row].sum() == own[rows].sum(axis=1).max()
        assert rival == (others.argmax() + 1 if own[row[0]] - others.max() < 2 else 0)
    is_exception = (batch["combination"] == 3) & (batch["lower"] == 1)
    assert is_exception.any()
    assert (batch["bundle"] == np.where(is_exception, 0, 100 + batch["combination"])).all()
    assert all((batch[name] == batch["combination"]).all() for name in TAG_ATOMS)


@pytest.mark.usefixtures("each_cpu_path")
def test_each_pass_sees_the_last_and_adds_to_it(random):
    rows, table = tag_table(random)
    passes = [Linear(random, ["w.form", f"w-1.{a} w+1.{a}", "w+1.rival"]) for a in ("s1", "tag")]
    batch = oracles.random_batch(random, 1, 30, 2, 9)
    batch["given_upos"][:], batch["given_xpos"][:] = np.arange(42) % 7 == 0, 0
    twin, scores = batch.copy(), 0
    batch.run(Tagging(table, [linear.scorer for linear in passes], [50, 90]))
    for linear, doubt in zip(passes, [50, 90]):
        scores = scores + linear.scores(twin)
        scores[::7, 0] = 32767
        table.choose(twin.atoms, scores, doubt)
    assert (batch.atoms == twin.atoms).all()
    assert set(rows[batch["combination"][::7], 0]) == {0} != set(rows[batch["combination"], 0])


def test_relatives_skip_punctuation():
    batch = Batch.spell(["a", "b", ",", "c", "d", "e"], [6])
    roles = find_relatives(batch.atoms, batch.offsets, np.int32([2, 4, 4, 0, 4, 4]))
    assert roles[3].tolist() == [4, 0, -1, -1, -1, 2, 5, 6, 5, -1, -1]
    assert roles[4].tolist() == [5, 4, 0, 2, 6, -1, -1, -1, -1, 2, 6]
    assert batch["valency"].tolist() == [0, 1, 0, 1 + (2 << 16), 0, 0]
    assert batch["twin_rank"].tolist() == [0, 2, 0, 0, 3, 1]


@pytest.mark.usefixtures("each_cpu_path")
def test_labels_are_the_best_classes_but_for_the_root(random):
    batch = oracles.random_batch(random, 1, 6, 3)
    heads = batch["found_head"][:] = np.int32([0, 2, 4, 4, 0, 4, 4, 0, 3, 1])
    linear = Linear(random, ["d.form h.form", "d.distance ls.tag", "l.form d.valency"], ROLES)
    twin = batch.copy()
    best = linear.scores(twin, find_relatives(twin.atoms, twin.offsets, heads)).argmax(axis=1)
    batch.run(Labelling(linear.scorer))
    assert (batch["found_label"] == np.where(heads, best + 1, 0)).all()


def test_a_lemma_comes_from_the_first_rule_that_fits():
    forms = ["Cities", "dies", "İs", "ran", "s"]
    batch, maker = Batch.spell(forms, [2, 3]), compile_keys(["w.s2", "w.s1"])
    keys = maker.keys(batch.atoms, batch.offsets)
    rules = [("lower", "", "", "ties", "ty"), ("lower", "", "", "s", "")]
    editing = Editing(maker, KeyIndex(keys[0].copy()), np.int32([0, 1]), rules)
    batch.run(editing)
    lemmas = ["city", "die", "İ".lower(), "ran", "s"]
    assert editing.lemmas(Forms(forms)).strings() == lemmas
    assert editing.lemmas(Forms(forms), keys).strings() == lemmas


@pytest.mark.parametrize("classes", [2, 3, 4, 7, 8, 9, 16, 43, 64, 65])
@pytest.mark.parametrize("templates", [1, 8, 13, 256])
def test_the_first_of_the_best_classes_wins(classes, templates, random):
    batch = oracles.random_batch(random, 30)
    heads = batch["found_head"][:] = np.arange(30, dtype=np.int32)
    maker = compile_keys([f"d+{t % 10}.form h.s{t // 60 + 1}" for t in range(templates)], ROLES)
    weights = np.int8([-128, -128, 127, 127, 0])  # for ties, and for sums that barely fit
    table = random.choice(weights, SIZE + classes + -classes % WIDTH)
    twin = batch.copy()
    keys = maker.keys(twin.atoms, twin.offsets, find_relatives(twin.atoms, twin.offsets, heads))
    best = table[keys[..., None] % SIZE + np.arange(classes)].sum(axis=1).argmax(axis=1)
    batch.run(Labelling(ClassScorer(maker, table, np.arange(classes, dtype=np.int32))))
    assert (batch["found_label"][1:] == best[1:] + 1).all()
