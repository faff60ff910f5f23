"""Peak memory of `--raw` with ten times the default text, for 1,000 English trees.

python -m bench.teaching_memory [--presets default,accurate] [--words N] [--models FOLDER]

A `fast` model stands in for the teacher, since an encoder would take hours. An `accurate` student
takes XLM-R's subwords, so that the encoder is in memory, and stops once its network is under way.
"""

import os
import sys
import tempfile
from pathlib import Path

import fire

import tridep
from bench.common import data, header, row, run, trained, treebank
from tridep.progress import Progress
from tridep.training.presets import DEFAULT_ENCODER
from tridep.training.teaching.steps import MOST_RAW

TEXTS = ("en.txt", "en-free.txt", "pt.txt", "da.txt")  # English alone is too short
STEPS = 200


def student(preset: str, raw: str, teacher: str, words: int) -> None:
    is_taught = False

    def progress(step: Progress) -> None:
        nonlocal is_taught
        if step.stage == "labelling" and not is_taught:
            is_taught = True
            print(step.note.split()[1], flush=True)
        if is_taught and step.stage == "network" and step.done >= STEPS:
            os._exit(0)

    train, folder = treebank("en_ewt-1k")
    encoder = DEFAULT_ENCODER if preset == "accurate" else None
    extras = {"raw": raw, "raw_words": words, "teacher": teacher, "encoder": encoder}
    dev = folder / "dev.conllu"
    tridep.train(train, dev=dev, preset=preset, threads=1, progress=progress, **extras)


def main(
    presets: tuple[str, ...] | str = ("default", "accurate"),
    words: int = 10 * MOST_RAW,
    models: str = "build/models",
) -> None:
    header("Student", "Taught words", "Peak MB")
    teacher = trained("en_ewt-1k", "fast", models)
    with tempfile.TemporaryDirectory() as folder:
        os.environ["TRIDEP_HOME"], raw = folder, Path(folder, "raw.txt")
        raw.write_bytes(b"".join((data() / "raw" / name).read_bytes() for name in TEXTS))
        for preset in [presets] if isinstance(presets, str) else presets:
            cost = run("-m", "bench.teaching_memory", "student", preset, raw, teacher, words)
            row(f"`{preset}`", cost.output.strip(), f"{cost.megabytes:,.0f}")


if __name__ == "__main__":
    fire.Fire({"student": student} if sys.argv[1:2] == ["student"] else main)
