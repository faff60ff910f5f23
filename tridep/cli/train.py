import os
import time
from typing import Any

import tridep
from tridep.cli.inputs import check_inputs, protect
from tridep.cli.messages import progress_report, say
from tridep.errors import UsageError, warn
from tridep.formats import check_writable
from tridep.formats.files import STANDARD
from tridep.formats.reading import treebank_files

FEW_SENTENCES = 50


def train(
    treebank: str = STANDARD,
    *more: str,
    model: str,
    dev: str | None = None,
    raw: str | None = None,
    method: str | None = None,
    preset: str = "default",
    gold_tags: bool = False,
    seed: int = 0,
    threads: int | None = None,
    resume: str | None = None,
    encoding: str | None = None,
    skip_bad: bool = False,
    lexicon: str | None = None,
    encoder: str | None = None,
    vectors: str | None = None,
    teacher: str | None = None,
    raw_words: int | None = None,
    scheduler: str | None = None,
    baseline: bool = True,
    **settings: Any,
) -> None:
    """Learn a model from a treebank.

    usage: tridep train TREEBANK... --model OUT [flags]

    A TREEBANK is a file or a folder of them. Several are read as one.

      --model OUT    where to save the model
      --dev FILE     a treebank to tune and score on (default: a part of TREEBANK, if one is needed)
      --preset P     fast, default, accurate or best
      --method M     svm (default), boost, convex, transition (default for fast), stack, tritrain,
                     neural (default for accurate and best), pcfgla (default for brackets) or span
      --encoder E    a Hugging Face encoder, by name or folder: best runs it, accurate takes its
                     subwords, and with --raw it teaches
      --vectors F    word vectors as text, for --preset accurate
      --lexicon F    words for the tagger and lemmatizer: FORM, LEMMA, UPOS and optional FEATS
      --raw FILE     plain or tokenised text to learn from as well
      --teacher M    the model that labels that text (default: one is trained)
      --raw-words N  the most words to label
      --scheduler A  label them on Dask: local, or the scheduler's address
      --baseline=no  keep the student without comparing it to a model of the treebank alone
      --gold-tags    learn from the treebank's own tags, if you will supply tags when parsing
      --seed N       the same seed gives the same model (default: 0)
      --threads N    default: every core
      --resume M     go on training from this model
      --skip-bad     go past malformed sentences, and report their lines
      --encoding E   the encoding of the files, if it is not UTF-8
    """
    if "progress" in settings:
        raise UsageError("there is no flag --progress. A terminal shows it by itself.")
    if model == STANDARD:
        raise UsageError("--model needs the name of a file.")
    files, dev_files = treebank_files([treebank, *more]), treebank_files([dev] if dev else [])
    inputs = [*files, *dev_files, raw, lexicon, vectors]
    check_inputs(*inputs, encoding=encoding)
    check_writable(model)
    protect([*inputs, teacher], "the input", model, "--model")
    if files[1:] and {*map(os.path.realpath, files)} & {*map(os.path.realpath, dev_files)}:
        warn(f"--dev {dev} is among the files to train on, so its scores will be too high.")
    start = time.perf_counter()
    with progress_report() as report:
        trained = tridep.train(
            [treebank, *more],
            dev=dev,
            raw=raw,
            method=method,
            preset=preset,
            gold_tags=gold_tags,
            seed=seed,
            threads=threads,
            resume=resume,
            encoding=encoding,
            progress=report,
            skip_bad=skip_bad,
            lexicon=lexicon,
            encoder=encoder,
            vectors=vectors,
            teacher=teacher,
            raw_words=raw_words,
            scheduler=scheduler,
            baseline=baseline,
            **settings,
        )
    trained.save(model)
    _say_scores(trained.info)
    seconds, megabytes = time.perf_counter() - start, os.path.getsize(model) / 1e6
    say(f"Trained in {seconds:,.1f} s. Saved {model} ({megabytes:,.2f} MB).")


def _say_scores(info: dict[str, Any]) -> None:
    from tridep.training.dev_scores import describe

    if info.get("dev"):
        if info["dev_sample"]["sentences"] < FEW_SENTENCES:
            say("So few dev sentences say little. `tridep crossvalidate` scores on every tree.")
        say(f"dev: {describe(info)}")
