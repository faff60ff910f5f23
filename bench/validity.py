"""The official validator's errors, LAS and speed from plain text, without the rules and with them.

python -m bench.validity TREEBANK [--part dev] [--preset default | --model MODEL] [--models FOLDER]
"""

import tempfile
import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

import fire
from udtools.validator import Validator

import tridep
from bench.common import folder_of, header, official_scores, row, trained
from tridep.dependency.analyzer import DependencyAnalyzer
from tridep.formats.documents.corpus import Corpus
from tridep.formats.writing import write_batches
from tridep.pipeline.jobs import plan

ROUNDS = 5


def without_rules(model: tridep.Model) -> tridep.Model:
    pipeline = model._pipeline
    assert isinstance(pipeline.analyzer, DependencyAnalyzer)
    return tridep.Model(replace(pipeline, analyzer=replace(pipeline.analyzer, rules=None)))


def errors(path: Path, language: str) -> Counter[str]:
    state = Validator(lang=language, level=5, output=None).validate_files([str(path)])
    return Counter(each.testid for each in state.error_tracker if each.is_error())


def main(
    name: str,
    part: str = "dev",
    preset: str = "default",
    model: str | None = None,
    models: str = "models",
    rounds: int = ROUNDS,
) -> None:
    loaded = tridep.load(model or trained(name, preset, models))
    folder = folder_of(name)
    variants = {"without": without_rules(loaded), "with": loaded}
    seconds: dict[str, list[float]] = {title: [] for title in variants}
    header("Rules", "Errors", "LAS", "UPOS", "Time", "Commonest errors")
    with tempfile.TemporaryDirectory() as temporary:
        for _ in range(rounds):
            for title, variant in variants.items():
                start = time.process_time()
                parse_file(variant, folder / f"{part}.txt", Path(temporary, title))
                seconds[title].append(time.process_time() - start)
        for title in variants:
            found = errors(Path(temporary, title), name.partition("_")[0])
            scores = official_scores(folder / f"{part}.conllu", Path(temporary, title))
            commonest = ", ".join(f"{test} {count}" for test, count in found.most_common(4))
            ratio = min(seconds[title]) / min(seconds["without"])
            row(title, found.total(), scores["LAS"], scores["UPOS"], ratio, commonest)


def parse_file(model: tridep.Model, text: Path, output: Path) -> None:
    """As `tridep parse` does."""
    batches = plan(model, "conllu", None).batches(Corpus(text, "text").items(), threads=1)
    write_batches(batches, output, format="conllu")


if __name__ == "__main__":
    fire.Fire(main)
