"""Builds the bundled English models.

    ./dev python -m tools.build_models DATA WORK [STEP...]

DATA has the corpora that `tridep/models/README.md` names. Each step keeps its result in the folder
WORK, and is skipped if that is there. The steps are `teacher`, `en` and `en-fast`. With none named,
all run, and the two students are copied into the package.
"""

import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import tridep
from tools import wordnet_lexicon
from tools.english import corpora
from tools.english.variants import variants
from tridep.formats.files import replacing

ENCODER = "FacebookAI/roberta-base"
ALL_WORDS = 10_000_000  # more than the text has
MODELS = Path(__file__).parents[1] / "tridep" / "models"


class Build:
    def __init__(self, data: Path, work: Path) -> None:
        self.data, self.work = data, work
        self.steps = {"teacher": self.teacher, "en": self.en, "en-fast": self.en_fast}

    def model(self, name: str) -> Path:
        path = self.work / f"{name}.tridep"
        if not path.exists():
            self.steps[name]().save(path)
        return path

    def teacher(self) -> tridep.Model:
        return self._with_phrases(self._trees(), preset="best")

    def en(self) -> tridep.Model:
        return self._with_phrases(self._trees(), preset="accurate", effort=2, **self._teaching())

    def en_fast(self) -> tridep.Model:
        """A narrow network is as fast as a linear student, and more accurate."""
        trees, dev = self._trees(), corpora.dependency_dev(self.data)
        return self._train(trees, dev=dev, preset="accurate", size=48, **self._teaching())

    def _trees(self) -> list[tridep.Sentence]:
        trees = corpora.dependency_trees(self.data)
        return [*trees, *variants(trees)]

    def _teaching(self) -> dict[str, Any]:
        return {"teacher": self.model("teacher"), "raw_words": ALL_WORDS, "baseline": False}

    def _with_phrases(self, trees: list[tridep.Sentence], **options: Any) -> tridep.Model:
        dev = corpora.dependency_dev(self.data) + corpora.phrase_dev(self.data)
        both = trees + corpora.phrase_trees(self.data)
        return self._train(both, dev=dev, encoder=ENCODER, **options)

    def _train(self, trees: list[tridep.Sentence], **options: Any) -> tridep.Model:
        return tridep.train(
            trees,
            raw=self._file("english.txt", lambda: corpora.raw_text(self.data)),
            lexicon=self._file("wordnet.tsv", wordnet_lexicon.lexicon),
            progress=lambda step: step.note and print(step.note, file=sys.stderr),
            **options,
        )

    def _file(self, name: str, text: Callable[[], str]) -> Path:
        path = self.work / name
        if not path.exists():
            with replacing(path) as file:
                file.write(text().encode())
        return path


def main(data: str, work: str, *steps: str) -> None:
    build = Build(Path(data), Path(work))
    if set(steps) - set(build.steps):
        sys.exit(__doc__)
    build.work.mkdir(parents=True, exist_ok=True)
    os.environ["TRIDEP_HOME"] = work  # for the teacher's labels, which both students learn from
    for name in steps:
        build.model(name)
    for name in () if steps else ("en", "en-fast"):
        shutil.copy(build.model(name), MODELS)


if __name__ == "__main__":
    main(*sys.argv[1:]) if len(sys.argv) > 2 else sys.exit(__doc__)
