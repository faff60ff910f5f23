"""The rules of the layout that import-linter cannot see."""

import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

from loaded import needless

SOURCE = Path(__file__).parents[1] / "tridep"


def test_a_kernel_cimports_only_kernels():
    text = "\n".join(path.read_text() for path in SOURCE.glob("kernels/**/*.p[xy][dx]"))
    packages = set(re.findall(r"^from (tridep\.\w+)\S* cimport", text, re.MULTILINE))
    assert packages == {"tridep.kernels"}


def test_no_folder_is_crowded():
    modules = {path.with_suffix("") for path in SOURCE.rglob("*") if path.suffix in (".py", ".pyx")}
    assert 0 < max(Counter(path.parent for path in modules).values()) <= 16


def test_training_code_is_noticed_among_loaded_modules():
    script = "import sys, tridep; tridep.train; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert {"tridep.core.train.run", "tridep.training.api"} <= needless(modules)
