"""`tridep.download`: from the name of a language to a model in the cache."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from tridep.catalogue.cache import bundled_file, home, model_file
from tridep.catalogue.treebanks import RELEASE, Treebank, trainable
from tridep.core.threads import thread_count
from tridep.downloading.archive import Splits
from tridep.downloading.fetching import fetch, public, release_url
from tridep.downloading.scoring import example, score
from tridep.errors import InputError, ModelError, TridepError, UsageError, warn
from tridep.formats.decoding import check_encoding
from tridep.formats.files import FilePath, check_readable
from tridep.formats.reading import stream_treebank
from tridep.pipeline.model import BUNDLED, Model, load
from tridep.progress import Progress, Report, silent
from tridep.sentence import BLANK, Sentence
from tridep.training.api import train
from tridep.training.presets import PRESETS


class Installed(NamedTuple):
    treebank: Treebank
    path: Path
    model: Model


def download(
    name: str,
    *,
    preset: str | None = None,
    encoder: str | None = None,
    raw: FilePath | None = None,
    encoding: str | None = None,
    force: bool = False,
    threads: int | None = None,
    progress: Report | None = None,
) -> Model:
    """Fetch the UD treebank of a language or code, train on it, and keep the model for `load`.

    A model that is installed already is returned as it is, unless `force` or another option asks
    for a new one. The options are those of `train`, and `encoding` is that of `raw`.
    """
    options = {"preset": preset, "encoder": encoder, "raw": raw, "encoding": encoding}
    return install(name, options, force, threads, progress or silent).model


def install(
    name: str, options: dict[str, Any], force: bool, threads: int | None, report: Report
) -> Installed:
    options = {key: value for key, value in options.items() if value is not None}
    treebank = trainable(name)[0]
    _check(options, threads)
    if (bundled := bundled_file(name, BUNDLED)) and not (options or force):
        note = f"{treebank.language} comes with tridep, so there is nothing to fetch."
        report(Progress("done", 1, 1, f"{note} `tridep download {treebank.code}` trains anew."))
        return Installed(treebank, Path(bundled), load(bundled))
    path = model_file(treebank)
    with _cache_errors():
        if force or not (model := _kept(treebank, options, report)):  # a cache may be read-only
            with _work_folder(treebank, report) as folder:
                if force or not (model := _kept(treebank, options, report)):  # made meanwhile
                    model = _make(treebank, folder, options, threads, report)
                    model.save(folder / path.name)
                    os.replace(folder / path.name, path)
    return Installed(treebank, path, model)


def _check(options: dict[str, Any], threads: int | None) -> None:
    """Find before the fetch what would stop the training."""
    if (preset := options.get("preset", "default")) not in PRESETS:
        raise UsageError(f"there is no preset {preset!r}. Choose from {', '.join(PRESETS)}.")
    if "raw" in options:
        check_readable(options["raw"])
    check_encoding(options.get("encoding"))
    thread_count(threads)


def _kept(treebank: Treebank, options: dict[str, Any], report: Report) -> Model | None:
    """The installed model, if it is whole and the options ask for no other."""
    with suppress(ModelError):
        model = load(model_file(treebank))
        info = model.info
        # A file of raw text may have changed under its name.
        same = "raw" not in options and all(info.get(k) == options[k] for k in options)
        if same and info.get("ud_release") == RELEASE:
            note = f"{treebank.code} is installed already, with the preset {info.get('preset')}."
            report(Progress("done", 1, 1, f"{note} --force trains it anew."))
            return model
    return None


@contextmanager
def _cache_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise TridepError(
            f"cannot write in the cache {home()}: {(error.strerror or str(error)).lower()}. "
            "Make room there, or set TRIDEP_HOME to another folder."
        ) from None


@contextmanager
def _work_folder(treebank: Treebank, report: Report) -> Iterator[Path]:
    """An empty folder, for one process at a time. The system frees the lock of one that dies."""
    folder = home() / "work" / treebank.code
    for needed in (folder.parent, model_file(treebank).parent):
        needed.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder.with_suffix(".lock"))
    try:
        held = lock.acquire(timeout=0)
    except Timeout:
        report(Progress("waiting", 0, 0, f"Waiting for another download of {treebank.code}."))
        held = lock.acquire()
    with held:
        try:
            shutil.rmtree(folder, ignore_errors=True)  # what a killed download has left
            folder.mkdir()
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)


def _make(
    treebank: Treebank, folder: Path, options: dict[str, Any], threads: int | None, report: Report
) -> Model:
    splits = fetch(treebank, folder, report)
    try:
        model, facts = _train_and_score(treebank, splits, options, threads, report)
    except InputError as error:  # the files are about to go, so only their names can help
        raise InputError(str(error).replace(f"{folder}{os.sep}", "")) from None
    info = model.info
    info["treebank"]["name"] = treebank.code
    info |= {
        "language": treebank.language,
        "source": public(release_url(treebank)),
        "ud_release": RELEASE,
        "licence": treebank.licence,
        "non_commercial": treebank.is_non_commercial,
    }
    return Model(replace(model._pipeline, info=info | facts))


def _train_and_score(
    treebank: Treebank, splits: Splits, options: dict[str, Any], threads: int | None, report: Report
) -> tuple[Model, dict[str, Any]]:
    sentences = _with_words(splits.train)
    if (first := next(sentences, None)) is None:
        raise InputError(
            f"{treebank.code} comes without words: its files are empty, or have _ for each word "
            "since the text has its own licence. Choose another treebank."
        )
    dev, test = list(_with_words(splits.dev)), list(_with_words(splits.test))
    report(Progress("reading", 0, 0, f"Training on {treebank.repository} {RELEASE}."))
    model = train(
        chain([first], sentences), dev=dev or None, threads=threads, progress=report, **options
    )
    report(Progress("scoring", 0, 0))
    facts: dict[str, Any] = {"example": example(test or dev or [first])}
    try:
        facts |= score(model, test, threads) if test else {}
    except InputError as error:
        warn(f"the model is kept without test scores: {error}")
    return model, facts


def _with_words(paths: list[Path]) -> Iterator[Sentence]:
    sentences = (s for path in paths for s in stream_treebank(path, input="conllu"))
    return (sentence for sentence in sentences if set(sentence.forms) - {BLANK})
