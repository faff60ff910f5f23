"""`tridep.download`: from the name of a language to a model in the cache."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from filelock import FileLock, Timeout

from tridep.catalogue.cache import bundled_file, home, model_file
from tridep.catalogue.treebanks import RELEASE, Treebank, trainable
from tridep.catalogue.web_text import TERMS, text_code
from tridep.core.threads import thread_count
from tridep.downloading import release, web_text
from tridep.downloading.fetching import public
from tridep.downloading.order import Order
from tridep.downloading.scoring import example, score
from tridep.errors import InputError, ModelError, TridepError, warn
from tridep.formats.files import FilePath
from tridep.pipeline.model import BUNDLED, Model, load
from tridep.progress import Progress, Report, silent
from tridep.sentence import Sentence
from tridep.training.api import train
from tridep.training.teaching.cache import Cache, file_name

LEAST_TEXT_WORDS = 50_000  # however few are labelled, since training leaves out a short text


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
    teach: bool = False,
    raw_words: int | None = None,
) -> Model:
    """Fetch the UD treebank of a language or code, train on it, and keep the model for `load`.

    With `teach`, the model also learns from web text, or from `raw`, that a `best` model labels.
    A model that is installed already is returned as it is, unless `force` or another option asks
    for a new one. The other options are those of `train`, and `encoding` is that of `raw`.
    """
    order = Order(preset, encoder, raw, encoding, bool(teach), raw_words)
    return install(name, order, force, threads, progress or silent).model


def install(name: str, order: Order, force: bool, threads: int | None, report: Report) -> Installed:
    treebank = trainable(name)[0]
    order.check(treebank)
    threads = thread_count(threads)
    if (bundled := bundled_file(name, BUNDLED)) and order == Order() and not force:
        note = f"{treebank.language} comes with tridep, so there is nothing to fetch."
        report(Progress("done", 1, 1, f"{note} `tridep download {treebank.code}` trains anew."))
        return Installed(treebank, Path(bundled), load(bundled))
    path = model_file(treebank)
    with _cache_errors():
        if force or not (model := _kept(treebank, order, report)):  # a cache may be read-only
            for line in order.announcement(treebank, threads):
                report(Progress("starting", 0, 0, line))
            with _work_folder(treebank, report) as folder:
                if force or not (model := _kept(treebank, order, report)):  # made meanwhile
                    model = _make(treebank, folder, order, threads, report)
                    for needed in (folder, path.parent):  # the cache may have been emptied since
                        needed.mkdir(parents=True, exist_ok=True)
                    model.save(folder / path.name)
                    os.replace(folder / path.name, path)
    return Installed(treebank, path, model)


def _kept(treebank: Treebank, order: Order, report: Report) -> Model | None:
    """The installed model, if it is whole and the order asks for no other."""
    with suppress(ModelError):
        model = load(model_file(treebank))
        if order.is_met_by(info := model.info):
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
    treebank: Treebank, folder: Path, order: Order, threads: int | None, report: Report
) -> Model:
    sentences, dev, test = release.fetch_release(treebank, folder, report)
    options = order.training(treebank)
    facts: dict[str, Any] = {
        "language": treebank.language,
        "source": public(release.HOST.url(release.release_path(treebank))),
        "ud_release": RELEASE,
        "licence": treebank.licence,
        "non_commercial": treebank.is_non_commercial,
        "download": order.kept(treebank),
        "example": example(test or dev or sentences[:1]),
    }
    if order.fetches_text:
        code = text_code(treebank)
        url = public(web_text.HOST.url(web_text.text_path(code)))
        options |= {"raw": folder / f"cc100-{code}.txt", "encoding": None}
        options["raw"].write_bytes(_text(code, url, sentences, options["raw_words"], report))
        facts |= {"text_source": url, "text_terms": TERMS}
    report(Progress("reading", 0, 0, f"Training on {treebank.repository} {RELEASE}."))
    model = train(sentences, dev=dev or None, threads=threads, progress=report, **options)
    report(Progress("scoring", 0, 0))
    try:
        facts |= score(model, test, threads) if test else {}
    except InputError as error:
        warn(f"the model is kept without test scores: {error}")
    info = model.info
    info["treebank"]["name"] = treebank.code
    return Model(replace(model._pipeline, info=info | facts))


def _text(code: str, url: str, treebank: list[Sentence], words: int, report: Report) -> bytes:
    """It is kept, so that a run which goes on after a kill needs no second fetch."""
    cache, style, words = Cache(), web_text.Style.of(treebank), max(words, LEAST_TEXT_WORDS)
    name = file_name(f"{url} {words} {style.strange.pattern} {style.word_length}", ".text")
    if not (text := cache.read(name)):
        cache.write(name, text := web_text.fetch_text(code, style, words, report))
    return text
