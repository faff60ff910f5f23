import os
import subprocess
import sys

import pytest

from tridep.kernels.cpu import cpu_paths


def start_with(name):
    script = "from tridep.kernels.cpu import cpu_path; print(cpu_path())"
    environment = os.environ | {"TRIDEP_CPU": name}
    command = [sys.executable, "-c", script]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)


@pytest.mark.parametrize("name", cpu_paths())
def test_every_path_can_be_forced(name):
    result = start_with(name)
    assert (result.stdout, result.stderr) == (name + "\n", "")


def test_an_unknown_path_warns_and_gives_the_fastest():
    result = start_with("sse9")
    assert result.stdout == cpu_paths()[-1] + "\n" and "Choose from portable" in result.stderr
