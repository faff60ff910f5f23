import numpy as np
import pytest
from scipy.optimize import nnls
from scipy.sparse import csr_array

from tridep.methods.pcfgla.train import graph_lexicon
from tridep.methods.pcfgla.train.graph_propagation import (
    Penalties,
    neighbour_graph,
    pmi_vectors,
    propagate,
)


@pytest.fixture
def counts():
    return np.random.default_rng(0).poisson(0.3, (45, 60)).astype(np.float32)


def test_graph_equals_all_pairs(counts):
    labelled = np.arange(45) % 3 > 0
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = counts * counts.sum() / np.outer(counts.sum(axis=1), counts.sum(axis=0))
        pmi = np.maximum(np.nan_to_num(np.log(ratio)), 0)
    pmi /= np.linalg.norm(pmi, axis=1, keepdims=True)
    cosines = pmi @ pmi.T * labelled * (1 - np.eye(45))
    nearest = cosines * (cosines >= np.sort(cosines, axis=1)[:, [-5]])
    graph = neighbour_graph(pmi_vectors(csr_array(counts)), labelled)
    assert graph.toarray() == pytest.approx(np.maximum(nearest, nearest.T), abs=1e-5)


@pytest.mark.parametrize("penalties", [Penalties(0.5, 1e-4), Penalties(0.1, 0.1)])
def test_propagation_equals_an_exact_solver(counts, penalties):
    labelled = np.arange(45) < 25
    graph = neighbour_graph(pmi_vectors(csr_array(counts)), labelled)
    seeds = np.eye(4, dtype=np.float32)[np.arange(45) % 4] * labelled[:, None]
    weights = graph.toarray().astype(float)
    form = np.diag(labelled) + 2 * penalties.smoothness * (np.diag(weights.sum(axis=1)) - weights)
    root = np.linalg.cholesky(form)
    targets = np.linalg.solve(root, seeds - penalties.sparsity / 2)
    exact = np.column_stack([nnls(root.T, target)[0] for target in targets.T])
    assert propagate(graph, seeds, labelled, penalties) == pytest.approx(exact, abs=0.01)


def test_sample_is_bounded_and_spread(monkeypatch):
    monkeypatch.setattr(graph_lexicon, "RAW_WORDS", 200)
    kept = graph_lexicon.sample(([str(i), "."] for i in range(5000)), np.random.default_rng(0))
    assert len(kept) == 100
    assert 2000 < np.mean([int(words[0]) for words in kept]) < 3000
