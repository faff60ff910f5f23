"""What training takes from elsewhere: an encoder, word vectors or a teacher."""

import os
from dataclasses import dataclass, field, replace
from typing import Any

from tridep.core.train.options import Method
from tridep.core.train.run import Preset, Run
from tridep.distill.teacher import require_teacher
from tridep.errors import UsageError
from tridep.formats.files import FilePath, path_text, source_name
from tridep.nn.encoder.encoder import Encoder
from tridep.nn.encoder.train.subwords import cut_subwords
from tridep.nn.train.sources import EncoderSource, Store, SubwordSource, VectorSource, WordSource
from tridep.nn.train.tables import word_table
from tridep.nn.train.vectors_file import read_vectors
from tridep.pipeline.model import Model, load
from tridep.progress import Report
from tridep.sentence import Sentence
from tridep.tokenizer.tokenizer import Tokenizer
from tridep.tokenizer.train.probe import train_probe
from tridep.training.teaching import Teaching

PURPOSES = {
    "vectors": "--preset accurate, with the method neural or span",
    "encoder": "--preset best, a network without --vectors, and --raw without --teacher",
    "teacher": "--raw FILE, unless with --preset best or --raw-words 0",
    "scheduler": "--raw FILE, unless with --preset best",
    "raw_words": "--raw FILE",
}


@dataclass
class Extras:
    """The arguments of `train` by these names."""

    preset: Preset
    encoder: FilePath | None
    vectors: FilePath | None
    teacher: Model | FilePath | None
    raw_words: int | None
    scheduler: Any
    _encoder: Encoder | None = field(init=False, default=None)
    _teacher: Model | None = field(init=False, default=None)

    def check(self, method: Method, has_raw: bool, resumes: bool) -> None:
        """Refuse what the method would have no use for."""
        words, runs_encoder = self.raw_words, self.preset.encoder is not None
        if words is not None and (not isinstance(words, int) or words < 0):
            raise UsageError(f"--raw-words takes a whole number from 0 up, not {words!r}.")
        if resumes and (flag := self._given("encoder", "vectors", "teacher")):
            raise UsageError(f"--resume keeps what the model has. Leave out {flag}.")
        if runs_encoder and not method.networks:
            raise UsageError(f"the method {method.name} has no --preset best. Use accurate.")
        is_taught = has_raw and not runs_encoder
        trains_teacher = is_taught and words != 0 and self.teacher is None
        uses = {
            "vectors": method.networks and not runs_encoder,
            "encoder": trains_teacher or (method.networks and self.vectors is None),
            "teacher": is_taught and words != 0,
            "scheduler": is_taught,
            "raw_words": has_raw,
        }
        for name, is_used in uses.items():
            if not is_used and (flag := self._given(name)):
                raise UsageError(f"{flag} has nothing to do here. It serves {PURPOSES[name]}.")

    def open(self, method: Method, treebank: list[Sentence], report: Report) -> None:
        """Load the encoder and the teacher, so that their faults show before any training."""
        if name := self.encoder or self.preset.encoder:
            self._encoder = Encoder(os.fspath(name), report=report)
        if (given := self.teacher) is not None:
            self._teacher = given if isinstance(given, Model) else load(given)
            name = "model" if isinstance(given, Model) else path_text(given)
            require_teacher(self._teacher._pipeline.analyzer, treebank, method.phrases, name)

    def probed(self, tokenizer: Tokenizer, treebank: list[Sentence], run: Run) -> Tokenizer:
        """With the encoder's help, if the model will run one and the tokenizer needs it."""
        if not (self.preset.encoder and self._encoder):
            return tokenizer
        probe = train_probe(treebank, self._encoder, run)
        return replace(tokenizer, segmenter=replace(tokenizer.segmenter, probe=probe))

    def source(self, treebank: list[Sentence], encoding: str | None) -> VectorSource | None:
        """The pretrained vectors for a network."""
        if self.vectors is not None:
            table = read_vectors(self.vectors, encoding)
            return WordSource(word_table(*table, treebank, source_name(self.vectors)))
        if self._encoder is None:
            return None
        if self.preset.encoder:
            return EncoderSource(Store(self._encoder))
        return SubwordSource(cut_subwords(self._encoder.pieces(), treebank))

    def teaching(self, method: Method, baseline: bool) -> Teaching | None:
        """A method that has its own use for raw text gets a teacher only if asked."""
        is_asked = self._given("encoder", "teacher", "raw_words") or not (
            method.needs_raw or method.reads_raw
        )
        if self.raw_words == 0 or self.preset.encoder or not (is_asked and method.parses):
            return None
        return Teaching(self._teacher, self._encoder, self.raw_words, self.scheduler, baseline)

    def summary(self, method: Method) -> dict[str, str]:
        if self.vectors is not None:
            return {"vectors": os.path.basename(source_name(self.vectors))}
        if self._encoder and method.networks and not self.preset.encoder:
            name = self._encoder.name
            return {"subwords": os.path.basename(name) if os.path.isabs(name) else name}
        return {}

    def _given(self, *names: str) -> str:
        """The flag of the first of these that was given."""
        given = (name for name in names if getattr(self, name) is not None)
        return next(("--" + name.replace("_", "-") for name in given), "")
