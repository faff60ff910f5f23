"""What a download was asked for, and what that will take."""

import os
from dataclasses import dataclass
from typing import Any

from tridep.catalogue.treebanks import RELEASE, Treebank
from tridep.catalogue.web_text import TERMS, has_strong_teacher, text_code
from tridep.core.threads import thread_count
from tridep.downloading import release, web_text
from tridep.errors import UsageError
from tridep.formats.decoding import check_encoding
from tridep.formats.files import FilePath, check_rereadable
from tridep.training import costs
from tridep.training.presets import DEFAULT_ENCODER, PRESETS

PRESET = "accurate"
TAUGHT_WORDS = 1_000_000  # they fit in 45 minutes of two cores, with all the other steps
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

    @property
    def taught_words(self) -> int:
        return self.raw_words or TAUGHT_WORDS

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

    def kept(self) -> dict[str, Any]:
        """The choices that a model's `info` keeps under `download`."""
        usual = {"encoder": DEFAULT_ENCODER, "raw_words": TAUGHT_WORDS} if self.teach else {}
        return usual | self._asked()

    def is_met_by(self, info: dict[str, Any]) -> bool:
        """A file of raw text may have changed under its name, so it always asks for a new model."""
        facts = info | info.get("download", {})
        same = all(facts.get(name) == value for name, value in self._asked().items())
        return same and self.raw is None and info.get("ud_release") == RELEASE

    def training(self, treebank: Treebank) -> dict[str, Any]:
        """The arguments for `train`, but for fetched text."""
        options = vars(self) | {"preset": self.preset or PRESET}
        if options.pop("teach"):
            options |= {name: self.kept()[name] for name in ("encoder", "raw_words")}
            options["baseline"] = self._needs_baseline(treebank)
        return {name: value for name, value in options.items() if value is not None}

    def announcement(self, treebank: Treebank, threads: int | None) -> list[str]:
        """What the work will take. It is an error if a mirror's address is none."""
        preset, words, count = self.preset or PRESET, treebank.training_words, thread_count(threads)
        release.HOST.url("")
        seconds, memory = costs.training_seconds(preset, words, count), preset
        what = f"Training the preset {preset}"
        if self.teach:
            seconds *= self._needs_baseline(treebank)
            seconds += costs.training_seconds("best", words, count)
            seconds += costs.labelling_seconds(self.taught_words, True, count)
            seconds += costs.student_seconds(self.taught_words, words)
            what, memory = f"Teaching the preset {preset} with {self.taught_words:,} more", "best"
        size = costs.gigabytes(memory, words + self.teach * self.taught_words)
        lines = [
            f"{treebank.code} has {words:,} training words. {what} takes {costs.duration(seconds)} "
            f"on {count} thread{'s' * (count > 1)}, and about {size:.1f} GB of memory."
        ]
        if self.fetches_text:
            web_text.HOST.url("")
            lines.append(f"The text is CC-100's. Common Crawl's terms of use apply: {TERMS}")
        elif self.raw is not None and not self.teach:
            lines.append("Learning from the raw text adds to that.")
        elif seconds > LONG_SECONDS and preset == PRESET and not self.teach:
            quick = costs.duration(costs.training_seconds("default", words, count))
            lines.append(f"--preset default is less accurate, and takes {quick}.")
        return lines

    def _asked(self) -> dict[str, Any]:
        encoder = self.encoder and os.fspath(self.encoder)
        choices = {"preset": self.preset, "encoder": encoder, "teach": self.teach or None}
        choices["raw_words"] = self.raw_words
        return {name: value for name, value in choices.items() if value is not None}

    def _needs_baseline(self, treebank: Treebank) -> bool:
        """It would only cost time where the encoder knows the language, and the text is in it."""
        return not (self.fetches_text and has_strong_teacher(treebank))
