"""Runs the `python` and `sh` examples of each page, in order, in a folder of small files."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import toy
import toy_phrases

import tridep

ROOT = Path(__file__).parents[1]
EXAMPLE = re.compile(r"^```(python|sh)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
# Modules that may be missing, and what shows the need for each.
EXTRAS = {
    "spacy": "spacy",
    "distributed": "scheduler|parse_files",
    "osqp": "convex",
    "pandas": "pandas",
    "pyarrow": "parquet",
}
# The examples show that commands work, so their networks need not learn for long.
NETWORKS = re.compile("accurate|--raw|raw=|span|stack|tritrain")
BRIEFLY = "import tridep.nn.train.config as config; config.MOST_EPOCHS = 3"


def examples(page):
    """Setting up a checkout, and testing it, are left to .ci/run."""
    text = page.read_text(encoding="utf-8").replace("./dev tridep", "tridep")
    return EXAMPLE.findall(re.sub(r"(?m)^\./dev .*\n", "", text))


@pytest.fixture(scope="module")
def files(tmp_path_factory, model):
    folder = tmp_path_factory.mktemp("files")
    for seed, (name, size) in enumerate({"train": 30, "dev": 8, "test": 8}.items()):
        tridep.write(toy.treebank(size, seed), folder / f"{name}.conllu")
        tridep.write(toy_phrases.treebank(size, seed), folder / f"{name}.mrg", format="brackets")
    raw = toy.treebank(100, seed=3)
    for name, sentences in {"raw": raw, "sentences": raw[:5]}.items():
        (folder / f"{name}.txt").write_text("".join(" ".join(s.forms) + "\n" for s in sentences))
    (folder / "text.txt").write_text(" ".join(sentence.text for sentence in raw[:5]) + "\n")
    model.save(folder / "my.tridep")
    return folder


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run(page, files, tmp_path):
    shutil.copytree(files, tmp_path, dirs_exist_ok=True)
    (brief := tmp_path / ".brief").mkdir()
    (brief / "sitecustomize.py").write_text(BRIEFLY)
    for language, code in examples(page):
        paths = [str(brief)] * bool(NETWORKS.search(code)) + sys.path
        environment = os.environ | {"PYTHON": sys.executable, "PYTHONPATH": os.pathsep.join(paths)}
        for module, sign in EXTRAS.items():
            if re.search(sign, code):
                pytest.importorskip(module)
        shell = [
            "bash",
            "-euo",
            "pipefail",
            "-c",
            'tridep() { "$PYTHON" -m tridep "$@"; }\n' + code,
        ]
        command = shell if language == "sh" else [sys.executable, "-c", code]
        result = subprocess.run(
            command, cwd=tmp_path, env=environment, input="", capture_output=True, text=True
        )
        assert result.returncode == 0, f"{code}\n{result.stderr}"
