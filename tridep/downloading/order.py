"""What a download was asked for, and what that will take."""

import os
from dataclasses import dataclass
from typing import Any

from tridep.catalogue.treebanks import RELEASE, Treebank
from tridep.catalogue.web_text import TERMS, UNSPACED, has_strong_teacher, text_code
from tridep.errors import UsageError
from tridep.formats.decoding import check_encoding
from tridep.formats.files import FilePath, check_rereadable
from tridep.training import costs
from tridep.training.presets import DEFAULT_ENCODER, PRESETS
from tridep.training.teaching.steps import MOST_SEGMENTED

PRESET = "accurate"
SILVER_WORDS = 1_000_000  # they fit in 45 minutes of two cores, with all the other steps
UNSPACED_SILVER_WORDS = 700_000  # and so do these, where the teacher must find the words too
LONG_SECONDS = 900  # past which a quicker preset is named


@dataclass(frozen=True)
class Order:
    """The arguments of `download` by these names. None is one that was not given."""

    preset: str | None = None
    encoder: str | None = None
    raw: FilePath | None = None
    encoding: str | None = None
    teach: bool = False
    raw_words: int | None = None

    @property
    def fetches_text(self) -> bool:
        return self.teach and self.raw is None

    def silver_words(self, treebank: Treebank) -> int:
        """The most words for the teacher to label."""
        usual = UNSPACED_SILVER_WORDS if treebank.language_code in UNSPACED else SILVER_WORDS
        return self.raw_words or usual

    def check(self, treebank: Treebank) -> None:
        """Find before any work what would stop it."""
        words = self.raw_words
        if self.preset is not None and self.preset not in PRESETS:
            raise UsageError(
                f"there is no preset {self.preset!r}. Choose from {', '.join(PRESETS)}."
            )
        if self.teach and self.preset == "best":
            raise UsageError("--teach keeps a fast student of --preset best. Leave one out.")
        if words is not None and not (self.teach or self.raw is not None):
            raise UsageError("--raw-words is for labelling raw text. Add --teach or --raw FILE.")
        least = int(self.teach)
        if words is not None and (not isinstance(words, int) or words < least):
            raise UsageError(f"--raw-words takes a whole number from {least} up, not {words!r}.")
        if self.raw is not None:
            check_rereadable(self.raw, "--raw")
        if self.fetches_text:
            text_code(treebank)
        check_encoding(self.encoding)

    def kept(self, treebank: Treebank) -> dict[str, Any]:
        """The choices that a model's `info` keeps under `download`."""
        usual = {"encoder": DEFAULT_ENCODER, "raw_words": self.silver_words(treebank)}
        return usual | self._asked() if self.teach else self._asked()

    def is_met_by(self, info: dict[str, Any]) -> bool:
        """A file of raw text may have changed under its name, so it always asks for a new model."""
        facts = info | info.get("download", {}) | {"teach": "teaching" in info}
        same = all(facts.get(name) == value for name, value in self._asked().items())
        return same and self.raw is None and info.get("ud_release") == RELEASE

    def training(self, treebank: Treebank) -> dict[str, Any]:
        """The arguments for `train`, but for fetched text."""
        options = vars(self) | {"preset": self.preset or PRESET}
        if options.pop("teach"):
            options |= {name: self.kept(treebank)[name] for name in ("encoder", "raw_words")}
            options["baseline"] = self._needs_baseline(treebank)
        return {name: value for name, value in options.items() if value is not None}

    def announcement(self, treebank: Treebank, threads: int) -> list[str]:
        """What the work will take."""
        preset, words = self.preset or PRESET, treebank.training_words
        if self.teach:
            silver = self.silver_words(treebank)
            what = f"Teaching the preset {preset} with {silver:,} words of raw text"
            seconds = self._teaching_seconds(treebank, threads)
            size = costs.gigabytes("best", words + silver)
        else:
            what = f"Training the preset {preset}" + ", before any work on raw text," * bool(
                self.raw
            )
            seconds = costs.training_seconds(preset, words, threads)
            size = costs.gigabytes(preset, words)
        lines = [
            f"{treebank.code} has {words:,} training words. {what} takes {costs.duration(seconds)} "
            f"on {threads} thread{'s' * (threads > 1)}, and about {size:.1f} GB of memory."
        ]
        if (self.teach or preset == "best") and self.encoder is None:
            lines.append(f"The encoder {DEFAULT_ENCODER} is a download of 1.1 GB, the first time.")
        if self.fetches_text:
            lines.append(f"The text is CC-100's. Common Crawl's terms of use apply: {TERMS}")
        if seconds > LONG_SECONDS and preset == PRESET and not self.teach:
            quick = costs.duration(costs.training_seconds("default", words, threads))
            lines.append(f"--preset default is less accurate, and takes {quick}.")
        return lines

    def _teaching_seconds(self, treebank: Treebank, threads: int) -> float:
        words, silver = treebank.training_words, self.silver_words(treebank)
        segmented = min(silver, MOST_SEGMENTED) * (treebank.language_code in UNSPACED)
        baseline = costs.training_seconds(self.preset or PRESET, words, threads)
        return (
            costs.training_seconds("best", words, threads)
            + costs.labelling_seconds(segmented + silver, True, threads)
            + costs.student_seconds(silver, words)
            + baseline * self._needs_baseline(treebank)
        )

    def _asked(self) -> dict[str, Any]:
        encoder = self.encoder and os.fspath(self.encoder)
        choices = {"preset": self.preset, "encoder": encoder, "raw_words": self.raw_words}
        choices["teach"] = self.teach or None
        return {name: value for name, value in choices.items() if value is not None}

    def _needs_baseline(self, treebank: Treebank) -> bool:
        """It would only cost time where the encoder knows the language, and the text is in it."""
        return not (self.fetches_text and has_strong_teacher(treebank))
