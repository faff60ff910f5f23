import subprocess
import sys
from dataclasses import replace
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
import toy
from scipy import optimize

from tridep import Sentence
from tridep.core.train.run import Run
from tridep.core.train.task import HeadProbabilities, Task
from tridep.dependency.train.analyzer import train_tagging
from tridep.dependency.train.pruner import train_pruner
from tridep.errors import TridepError
from tridep.kernels.decoders.eisner import eisner
from tridep.methods.convex.train import qp
from tridep.methods.convex.train.hinge import ArcHinge
from tridep.methods.convex.train.method import Options, Problem, clear_winner
from tridep.methods.convex.train.objective import LeastSquares, TeacherPull, as_matrix
from tridep.methods.convex.train.qp import Projector, arc_mask, chain
from tridep.progress import silent
from tridep.training.presets import PRESETS

osqp = pytest.importorskip("osqp")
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


OVERLAPPING = """
import signal
from concurrent.futures import ThreadPoolExecutor
import numpy as np
from tridep.methods.convex.train.qp import Projector

signal.signal(signal.SIGINT, lambda *_: print("heard"))
scores = np.random.default_rng(0).normal(0, 3, (20, 16, 16))
with ThreadPoolExecutor(4) as pool:
    list(pool.map(lambda _: list(map(Projector().nearest, scores)), range(4)))
signal.raise_signal(signal.SIGINT)
"""


def test_ctrl_c_is_heard_after_solves_on_several_threads():
    assert subprocess.check_output([sys.executable, "-c", OVERLAPPING], text=True) == "heard\n"


def test_without_osqp_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "osqp", None)
    with pytest.raises(TridepError, match="pip install osqp"):
        Projector().nearest(np.zeros((2, 2)))


@pytest.fixture(scope="module")
def examples():
    short = [s for s in toy.treebank(60) if len(s) <= 6][:6]
    return train_tagging(Task(short, [Sentence(["a"])], gold_tags=True), RUN).data.train


def new_solver(examples, **settings):
    pruner = replace(train_pruner(examples, RUN), most=6, margin=1e3)
    return Problem(examples.take(np.arange(3)), examples, pruner, Options(**settings), RUN).solver


def random_weights(solver, seed, spread):
    size = len(solver.model().weights.values)
    return np.random.default_rng(seed).normal(0, spread, size).astype(np.float32)


def hinge(solver, theta):
    """The first sentence's loss and its gradient."""
    model = solver.model(theta)
    indices, values, cost = solver.hinge.search(model)(0)
    return cost - model.weights.dot(indices, values), np.bincount(indices, -values, len(theta))


def pull(examples, strength=0.5):
    """Towards a teacher that leans to the true heads, but gives the root a chance."""
    heads = np.column_stack([examples.heads, 0 * examples.heads])
    probabilities = np.tile(np.float32([0.7, 0.2]), (len(heads), 1))
    return TeacherPull(examples.batch, HeadProbabilities(heads, probabilities), strength)


def loss_of(name, solver, examples, theta):
    """As `hinge`. A raw loss shows its gradient in a short step."""
    if name == "hinge":
        return hinge(solver, theta)
    model, raw = solver.model(theta.copy()), RAW_LOSSES[name](examples)
    return raw.step(model, 0, 1e-4), (theta - model.weights.current()) / 1e-4


RAW_LOSSES = {"squares": lambda examples: LeastSquares(examples.batch), "pull": pull}


@pytest.mark.parametrize("name", ["hinge", *RAW_LOSSES])
@pytest.mark.parametrize("features", ["pairs", "parts"])
def test_each_loss_has_its_gradient_and_is_convex(examples, features, name, monkeypatch):
    monkeypatch.setitem(qp.SETTINGS, "eps_abs", 1e-7)
    solver = new_solver(examples, features=features)
    loss = partial(loss_of, name, solver, examples)
    theta = random_weights(solver, 0, 0.05)
    value, gradient = loss(theta)
    for index in np.random.default_rng(1).choice(np.flatnonzero(gradient), 5):
        nudge = np.float32(2e-3) * (np.arange(len(theta)) == index)
        slope = (loss(theta + nudge)[0] - loss(theta - nudge)[0]) / 4e-3
        assert slope == pytest.approx(gradient[index], abs=0.05)
    for seed in range(1, 6):
        other = random_weights(solver, seed, 0.05)
        assert loss(other)[0] >= value + gradient @ (other - theta) - 1e-3


def test_the_pull_ends_with_y_at_the_teachers_probabilities(examples):
    model, raw = new_solver(examples, features="full").model(), pull(examples, 1.0)
    losses = [raw.step(model, 0, 0.002) for _ in range(150)]
    words = examples.batch.span(0)
    probabilities = as_matrix(raw.teacher.heads[words], raw.teacher.probabilities[words])
    assert probabilities.max(axis=1) == pytest.approx(np.where(examples.heads[words], 7 / 9, 1))
    assert losses[-1] < 0.01 < 1 < losses[0]
    y = Projector().nearest(model.raw_scores(examples.batch, 0))
    assert y == pytest.approx(probabilities, abs=0.03)


def test_raw_text_of_next_to_no_weight_changes_next_to_nothing(examples):
    solver = new_solver(examples, iterations=4)
    start = random_weights(solver, 0, 0.01)  # so that no two trees tie
    plain = solver.solve(3.0, start=start.copy())
    semi = solver.solve(3.0, 1e-7, partial(LeastSquares, examples.batch), start.copy())
    assert not np.array_equal(plain, semi) and np.abs(plain - semi).max() < 1e-5


def test_the_mean_is_that_of_the_later_passes(examples):
    solver = replace(new_solver(examples, features="pairs"), average=False)
    solver = replace(solver, hinge=ArcHinge(examples.take(np.arange(1)), eisner))
    later = [replace(solver, passes=passes).solve(1.0) for passes in (3, 4)]
    mean = replace(solver, passes=4, average=True).solve(1.0)
    assert np.abs(mean).max() > 0 and np.abs(mean - np.mean(later, axis=0)).max() < 1e-6


def test_different_starts_reach_the_same_objective(examples):
    solver, courses = new_solver(examples, features="pairs", iterations=120, step=1.0), []
    raw = partial(LeastSquares, examples.batch.take(np.arange(3, 6)))
    for seed, spread in enumerate((0, 0.02, 0.2)):
        notes = []
        run = Run(RUN.preset, seed, 1, notes.append)
        replace(solver, run=run).solve(3.0, 0.5, raw, random_weights(solver, seed, spread))
        courses.append([float(step.note.split()[-1].rstrip(".")) for step in notes])
    firsts, lasts = np.array(courses)[:, 0], np.array(courses)[:, -20:].mean(axis=1)
    assert firsts.max() > 2 * firsts.min() and (lasts < firsts).all()
    assert lasts == pytest.approx(lasts[0], rel=0.02)


def test_cky_and_eisner_give_the_same_loss(examples):
    solvers = [new_solver(examples, features="full", decoder=name) for name in ("cky", "eisner")]
    ours, theirs = (hinge(solver, random_weights(solver, 0, 0.1))[0] for solver in solvers)
    assert ours == pytest.approx(theirs, rel=1e-5) and ours > 0


def test_only_a_clear_gain_wins():
    first = np.full(40, 5)
    lucky = first + np.resize([1, -1, 1, 0, -1, 0, 0], 40) + (np.arange(40) < 2)
    assert lucky.sum() > first.sum() and clear_winner([first, lucky, first - 1]) == 0
    assert clear_winner([first, lucky, first + 1]) == 2
