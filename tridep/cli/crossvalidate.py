from typing import TYPE_CHECKING, Any

from tridep.cli.inputs import check_inputs, protect
from tridep.cli.messages import progress_report, show_json, show_result
from tridep.errors import UsageError
from tridep.formats import check_writable
from tridep.formats.files import STANDARD, extension, writing
from tridep.formats.reading import treebank_files

if TYPE_CHECKING:
    from tridep.display.curve import Series
    from tridep.training.crossvalidation import Trial

CURVES = {"las": "LAS", "uas": "UAS", "f1": "F1", "upos": "UPOS", "tags": "Tags", "xpos": "XPOS"}
MOST_CURVES = 3


def crossvalidate(
    *treebanks: str,
    folds: int = 5,
    curve: bool = False,
    output: str | None = None,
    json: bool = False,
    dev: str | None = None,
    gold_tags: bool = False,
    seed: int = 0,
    threads: int | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
    raw_words: int | None = None,
    **flags: Any,
) -> None:
    """Score what a treebank can teach, by training on all but each part in turn.

    usage: tridep crossvalidate TREEBANK... [flags]

    A TREEBANK is a file or a folder of them. No model is saved.

      --folds K      the number of parts (default: 5)
      --curve        also train on a half, a quarter and so on, to show how the scores grow
      --output PATH  draw that curve in an .svg file as well
      --json         print the scores as JSON
      --dev FILE     a treebank to tune on (default: a part of each fold's training trees)
      --gold-tags    learn from the treebank's own tags, and score with them
      --seed N       the same seed gives the same scores (default: 0)
      --threads N    default: every core
      --raw-words N  with --raw, the most words to label
      --skip-bad     go past malformed sentences, and report their lines
      --encoding E   the encoding of the files that are not UTF-8

    It takes the other flags of `tridep train` too, such as --preset and --resume.
    """
    from tridep.display.curve import curve_svg, curve_text
    from tridep.training import crossvalidation
    from tridep.training.treebanks import read_treebank

    for flag in flags.keys() & {"model", "progress", "treebank"}:
        raise UsageError(f"crossvalidate saves no model, and has no flag --{flag}. Leave it out.")
    if any(extension(path) == ".svg" for path in treebanks):
        raise UsageError("--curve takes no file. Name the picture with --output.")
    files = treebank_files(treebanks or [STANDARD])
    side_files = [flags.get(name) for name in ("raw", "lexicon", "vectors")]
    if STANDARD in side_files:
        raise UsageError("every fold reads the side files, so they cannot be a pipe. Name a file.")
    dev_files = treebank_files([dev] if dev else [])
    check_inputs(*files, *dev_files, *side_files, encoding=encoding)
    if output is not None:
        if extension(output) != ".svg":
            raise UsageError(f"--output needs a name that ends in .svg, not {output!r}.")
        check_writable(output)
        protect([*files, *dev_files, *side_files], "the input", output)
    curve = curve or output is not None
    sentences = read_treebank(list(treebanks) or STANDARD, encoding, skip_bad)
    flags |= {"gold_tags": gold_tags, "seed": seed, "threads": threads, "raw_words": raw_words}
    flags |= {"dev": dev and read_treebank(dev, encoding, skip_bad), "encoding": encoding}
    with progress_report() as report:
        trials = crossvalidation.crossvalidate(sentences, folds, curve, report, **flags)
    trees, series = [trial.trees for trial in trials], _series(trials)
    if output is not None:
        with writing(output) as file:
            file.write(curve_svg(trees, series).encode())
    if json:
        points = {"curve": [trial.as_dict() for trial in trials]} if curve else {}
        show_json(trials[-1].as_dict() | points)
    else:
        show_result(f"{trials[-1]}" + f"\n\n{curve_text(trees, series)}" * curve)


def _series(trials: "list[Trial]") -> "list[Series]":
    from tridep.display.curve import Series

    names = [name for name in CURVES if name in trials[-1].titles()][:MOST_CURVES] or ["lemmas"]
    return [
        Series(
            CURVES.get(name, "Lemmas"),
            [trial.mean(name) or 0.0 for trial in trials],
            [trial.spread(name) or 0.0 for trial in trials],
        )
        for name in names
    ]
