"""What training takes from elsewhere: an encoder, word vectors or a teacher."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

from tridep.core.train.options import Method
from tridep.core.train.run import Preset, Run
from tridep.distill.teacher import checked_teacher
from tridep.errors import UsageError
from tridep.formats.files import FilePath, path_text, source_name
from tridep.neural.train.sources import EncoderSource, Source, Store, SubwordSource, WordSource
from tridep.nn.encoder.encoder import Encoder
from tridep.nn.encoder.train.subwords import cut_subwords
from tridep.nn.train.tables import word_table
from tridep.nn.train.vectors_file import read_vectors
from tridep.pipeline.model import Model, load
from tridep.progress import Report
from tridep.sentence import Sentence
from tridep.tokenizer.tokenizer import Tokenizer
from tridep.tokenizer.train.probe import train_probe
from tridep.training.teaching import Teaching

DEFAULT_ENCODER = "FacebookAI/xlm-roberta-base"


@dataclass
class Extras:
    """The arguments of `train` by these names."""

    preset: Preset
    encoder: FilePath | None
    vectors: FilePath | None
    teacher: Model | FilePath | None
    raw_words: int | None
    scheduler: Any
    _encoder: Any = field(init=False, default=None)
    _teacher: Model | None = field(init=False, default=None)

    def check(self, has_raw: bool, resumes: bool) -> None:
        """What is wrong whatever the treebank and the method."""
        words = self.raw_words
        if words is not None and (not isinstance(words, int) or words < 0):
            raise UsageError(f"--raw-words takes a whole number from 0 up, not {words!r}.")
        if resumes and (flag := self._given("encoder", "vectors", "teacher")):
            raise UsageError(f"--resume keeps what the model has. Leave out {flag}.")
        if not has_raw and (flag := self._given("teacher", "raw_words", "scheduler")):
            raise UsageError(f"{flag} is for labelling raw text. Give some with --raw FILE.")
        if self.preset.runs_encoder and (flag := self._given("vectors", "teacher", "scheduler")):
            raise UsageError(f"--preset best takes no {flag}. Use --preset accurate.")
        if words == 0 and self.teacher is not None:
            raise UsageError("--raw-words 0 leaves the teacher nothing to label. Leave one out.")

    def open(self, method: Method, treebank: list[Sentence], has_raw: bool, report: Report) -> None:
        """Load the encoder and the teacher, so that their faults show before any training."""
        has_network = method.networks and self.preset.has_network
        if method.phrases and (flag := self._given("encoder", "teacher", "scheduler")):
            raise UsageError(f"{flag} is for dependency models. Leave it out.")
        if self.preset.runs_encoder and not has_network:
            raise UsageError(f"the method {method.name} has no --preset best. Use accurate.")
        if self.vectors is not None and not has_network:
            raise UsageError("--vectors needs --preset accurate, with the default method.")
        may_teach = has_raw and self.teacher is None and self.raw_words != 0
        if self.encoder is not None and not (may_teach or (has_network and self.vectors is None)):
            raise UsageError(
                "--encoder has nothing to do here. It serves --preset best, --preset accurate "
                "without --vectors, and --raw without --teacher."
            )
        if self.encoder is not None or self.preset.runs_encoder:
            self._encoder = Encoder(os.fspath(self.encoder or DEFAULT_ENCODER), report=report)
        if isinstance(self.teacher, Model):
            self._teacher = self.teacher
            checked_teacher(self.teacher._pipeline.analyzer, treebank, "model")
        elif self.teacher is not None:
            self._teacher = load(self.teacher)
            checked_teacher(self._teacher._pipeline.analyzer, treebank, path_text(self.teacher))

    def probed(self, tokenizer: Tokenizer, treebank: list[Sentence], run: Run) -> Tokenizer:
        """With the encoder's help, if the model will run one and the tokenizer needs it."""
        if not self.preset.runs_encoder:
            return tokenizer
        probe = train_probe(treebank, self._encoder, run)
        return replace(tokenizer, segmenter=replace(tokenizer.segmenter, probe=probe))

    def source(self, treebank: list[Sentence], encoding: str | None) -> Source | None:
        """The outside vectors of the preset's network."""
        if self.vectors is not None:
            table = read_vectors(self.vectors, encoding)
            return WordSource(word_table(*table, treebank, source_name(self.vectors)))
        if self._encoder is None or not self.preset.has_network:
            return None
        if self.preset.runs_encoder:
            return EncoderSource(Store(self._encoder))
        return SubwordSource(cut_subwords(self._encoder.pieces(), treebank))

    def teaching(self, method: Method) -> Teaching | None:
        """A method that has its own use for raw text gets a teacher only if asked."""
        is_asked = self._given("encoder", "teacher", "raw_words") or not method.needs_raw
        if self.raw_words == 0 or self.preset.runs_encoder or not is_asked:
            return None
        return Teaching(self._teacher, self._encoder, self.raw_words, self.scheduler)

    def summary(self) -> dict[str, str]:
        if self.vectors is not None:
            return {"vectors": os.path.basename(source_name(self.vectors))}
        if self._encoder and self.preset.has_network and not self.preset.runs_encoder:
            name = self._encoder.name
            return {"subwords": os.path.basename(name) if os.path.isabs(name) else name}
        return {}

    def _given(self, *names: str) -> str:
        """The flag of the first of these that was given."""
        given = (name for name in names if getattr(self, name) is not None)
        return next(("--" + name.replace("_", "-") for name in given), "")
