import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import toy
from hypothesis import settings

import tridep
from tridep.kernels import cpu
from tridep.nn.train.config import CONFIGS

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=50, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="module")
def brief_networks():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("tridep.nn.train.config.MOST_EPOCHS", 15)
        patch.setitem(CONFIGS, "student", replace(CONFIGS["student"], read=60_000))
        yield


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_cache_and_the_network(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TRIDEP_HOME", str(tmp_path_factory.mktemp("home")))
        for mirror in ("TRIDEP_UD_URL", "TRIDEP_TEXT_URL"):
            patch.setenv(mirror, "none")  # no address, so a download stops before it starts
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of real treebanks."""
    if "TRIDEP_DATA" not in os.environ:
        pytest.skip("set TRIDEP_DATA to the folder of treebanks")
    return Path(os.environ["TRIDEP_DATA"])


@pytest.fixture(scope="session")
def model():
    """The default method, trained on the toy treebank."""
    return tridep.train(toy.treebank(200), dev=toy.treebank(40, seed=1))


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture(params=cpu.cpu_paths())
def each_cpu_path(request):
    before = cpu.cpu_path()
    cpu.set_cpu_path(request.param)
    yield
    cpu.set_cpu_path(before)
