import os
import time
from typing import Any

import tridep
from tridep.cli.inputs import check_inputs
from tridep.cli.messages import progress_report, say
from tridep.errors import UsageError
from tridep.formats import check_writable
from tridep.formats.files import STANDARD


def train(
    treebank: str = STANDARD,
    *,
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
    **settings: Any,
) -> None:
    """Learn a model from a treebank.

    usage: tridep train TREEBANK --model OUT [flags]

      --model OUT   where to save the model
      --dev FILE    a treebank to tune and score on (default: a part of TREEBANK, if one is needed)
      --raw FILE    plain or tokenised text to learn from as well
      --lexicon F   words for the tagger and lemmatizer: FORM, LEMMA, UPOS and optional FEATS
      --method M    svm (default), boost, convex, transition, stack, tritrain, or
                    pcfgla (default for brackets)
      --preset P    fast, default or accurate
      --gold-tags   learn from the treebank's own tags, if you will supply tags when parsing
      --seed N      the same seed gives the same model (default: 0)
      --threads N   default: every core
      --resume M    go on training from this model
      --skip-bad    go past malformed sentences, and report their lines
      --encoding E  the encoding of the files, if it is not UTF-8
    """
    if "progress" in settings:
        raise UsageError("there is no flag --progress. A terminal shows it by itself.")
    if model == STANDARD:
        raise UsageError("--model needs the name of a file.")
    check_inputs(treebank, dev, raw, lexicon, encoding=encoding)
    check_writable(model)
    for path in {treebank, dev, raw, lexicon} - {STANDARD}:
        if path and os.path.isfile(model) and os.path.samefile(path, model):
            raise UsageError(f"--model would overwrite the input {path}. Choose another name.")
    start = time.perf_counter()
    with progress_report() as report:
        trained = tridep.train(
            treebank,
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
            **settings,
        )
    trained.save(model)
    if scores := trained.info.get("dev"):
        say("dev: " + ", ".join(f"{name} {score:.2f}" for name, score in scores.items()))
    seconds, megabytes = time.perf_counter() - start, os.path.getsize(model) / 1e6
    say(f"Trained in {seconds:,.1f} s. Saved {model} ({megabytes:,.2f} MB).")
