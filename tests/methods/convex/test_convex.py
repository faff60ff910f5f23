from types import SimpleNamespace

import numpy as np
import osqp
import pytest
import toy
from scipy import optimize

from tridep import Sentence
from tridep.core.train.run import Run
from tridep.core.train.task import Task
from tridep.dependency.train.analyzer import train_tagging
from tridep.errors import TridepError
from tridep.methods.convex.train import qp
from tridep.methods.convex.train.method import ConvexProblem, Options
from tridep.methods.convex.train.qp import Projector, arc_mask, chain
from tridep.progress import silent
from tridep.training.presets import PRESETS

RUN = Run(PRESETS["default"].without_clusters(), 0, 1, silent)


def square(y):
    """Y as `[dependent, head]`."""
    matrix = np.zeros((len(y) + 1, len(y) + 1))
    matrix[arc_mask(len(y))] = y.ravel()
    return matrix


def opposites(y):
    return (square(y) + square(y).T)[1:, 1:][np.triu_indices(len(y), 1)]


def slsqp(scores):
    shape = scores.shape
    rules = [{"type": "eq", "fun": lambda y: y.reshape(shape).sum(axis=1) - 1}]
    if len(scores) > 1:
        rules.append({"type": "ineq", "fun": lambda y: 1 - opposites(y.reshape(shape))})
    result = optimize.minimize(
        lambda y: (np.square(y - scores.ravel()).sum() / 2, y - scores.ravel()),
        chain(len(scores)).ravel().astype(float),
        jac=True,
        method="SLSQP",
        bounds=[(0, 1)] * scores.size,
        constraints=rules,
        tol=1e-10,
    )
    return result.x.reshape(shape)


@pytest.mark.parametrize("words", [1, 2, 3, 6])
def test_y_is_feasible_and_matches_slsqp(words):
    projector, random = Projector(), np.random.default_rng(words)
    for spread in (0.1, 1, 10):
        matrix = random.normal(0, spread, (words + 1, words + 1))
        for scores in (matrix, matrix + matrix.T):  # opposite arcs compete in the second
            scores = scores[arc_mask(words)].reshape(words, words)
            y = projector.nearest(scores)
            assert y.min() >= 0 and y.max() <= 1 and (opposites(y) <= 1 + 2e-3).all()
            assert y.sum(axis=1) == pytest.approx(1, abs=2e-3)
            assert y == pytest.approx(slsqp(scores), abs=5e-3)
            assert np.array_equal(y, Projector().nearest(scores))


def test_y_starts_as_a_right_branching_chain():
    assert square(chain(4))[1:].argmax(axis=1).tolist() == [0, 1, 2, 3]


def test_solver_failures_are_errors(monkeypatch):
    with pytest.raises(TridepError, match="not finite"):
        Projector().nearest(np.full((2, 2), np.nan))
    monkeypatch.setitem(qp.SETTINGS, "max_iter", 1)
    with pytest.raises(TridepError, match="OSQP failed .* 2 words: maximum iterations"):
        Projector().nearest(np.array([[0, 5.0], [0, 5.0]]))


def test_ctrl_c_in_the_solver_is_passed_on(monkeypatch):
    result = SimpleNamespace(info=SimpleNamespace(status_val=osqp.SolverStatus.OSQP_SIGINT))
    monkeypatch.setattr(osqp.OSQP, "solve", lambda *_, **__: result)
    with pytest.raises(KeyboardInterrupt):
        Projector().nearest(np.zeros((2, 2)))


@pytest.fixture(scope="module")
def examples():
    short = [s for s in toy.treebank(60) if len(s) <= 6][:6]
    return train_tagging(Task(short, [Sentence(["a"])], gold_tags=True), RUN).data.train


def problem(examples, run=RUN, **settings):
    labelled, raw = examples.take(np.arange(3)), examples.take(np.arange(3, 6))
    return ConvexProblem(labelled, raw.batch, Options(**settings), run)


def random_weights(task, seed, spread):
    size = len(task.model().weights.values)
    return np.random.default_rng(seed).normal(0, spread, size).astype(np.float32)


@pytest.mark.parametrize("features", ["pairs", "full"])
def test_gradients_equal_finite_differences(examples, features):
    task = problem(examples, features=features)
    model = task.model(random_weights(task, 0, 0.1))
    theta, target = model.weights.values, chain(task.raw.lengths[0])

    def residuals():
        return model.raw_scores(task.raw, 0) - target

    indices, values = model.difference(task.labelled.batch, 0, *model.hinge(task.labelled, 0)[1:])
    for loss, gradient in (
        (lambda: model.hinge(task.labelled, 0)[0], (indices, -values)),
        (
            lambda: np.square(residuals()).sum() / 2,
            model.squares_gradient(task.raw, 0, residuals()),
        ),
    ):
        dense = np.bincount(*gradient, len(theta))
        for index in np.random.default_rng(1).choice(gradient[0], 20):
            ends = []
            for nudge in (2e-3, -4e-3, 2e-3):
                theta[index] += nudge
                ends.append(loss())
            assert (ends[0] - ends[1]) / 4e-3 == pytest.approx(dense[index], abs=0.02)


def test_different_starts_reach_the_same_objective(examples):
    courses = []
    for seed, spread in enumerate((0, 0.02, 0.2)):
        notes = []
        run = Run(RUN.preset, seed, 1, notes.append)
        task = problem(examples, run, features="pairs", iterations=200, step=1.0)
        task.solve(3.0, 0.5, random_weights(task, seed, spread))
        courses.append([float(step.note.split()[-1].rstrip(".")) for step in notes])
    firsts, lasts = np.array(courses)[:, [0, -1]].T
    assert firsts.max() > 2 * firsts.min() and (lasts < firsts).all()
    assert lasts == pytest.approx(lasts[0], rel=0.02)


def test_cky_and_eisner_give_the_same_loss(examples):
    tasks = [problem(examples, decoder=decoder) for decoder in ("cky", "eisner")]
    weights = random_weights(tasks[0], 0, 0.1)
    ours, theirs = (task.objective(task.model(weights), [], 0, 0) for task in tasks)
    assert ours == pytest.approx(theirs, rel=1e-5) and ours > 0
