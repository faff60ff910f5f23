"""A teacher's work on the parts of a text: on threads or a cluster, and never twice."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from typing import Any

from tridep.core.analyzer import Request
from tridep.core.threads import Steps, map_in_order, run_alone
from tridep.core.train.run import Run, stop_if_cancelled
from tridep.core.train.task import SilverPart
from tridep.distill.sampling import sentences_of, word_count
from tridep.distill.silver import SilverData, packed
from tridep.distill.teacher import label
from tridep.pipeline.model import Model
from tridep.progress import Progress
from tridep.sentence import Passage
from tridep.training.teaching.cache import Cache, file_name

Work = Callable[[Model, str], bytes]


def label_part(teacher: Model, part: str) -> bytes:
    return packed(label(teacher._pipeline.analyzer, sentences_of(part)))


def segment_part(teacher: Model, part: str) -> bytes:
    """The part has tokens with their spaces, which the teacher cuts anew."""
    stop_if_cancelled()
    passages = [Passage("".join(tokens), is_sentence=True) for tokens in sentences_of(part)]
    found = run_alone(teacher._pipeline.tokenized(passages, Request()))
    return packed(SilverPart(found.sentences(), None))


@dataclass(frozen=True)
class Labeller:
    """`scheduler` is a Dask client or its address, if a cluster is to do the work."""

    teacher: Model
    cache: Cache
    scheduler: Any
    run: Run

    def label(self, parts: list[str]) -> SilverData:
        return self._silver("labelling", label_part, parts)

    def segment(self, parts: list[str]) -> SilverData:
        return self._silver("segmenting", segment_part, parts)

    def _silver(self, stage: str, work: Work, parts: list[str]) -> SilverData:
        folder = self.teacher.checksum[:32]
        names = {part: f"{folder}/{file_name(f'{stage} {part}', '.npz')}" for part in parts}
        done = {part: kept for part in parts if (kept := self.cache.read(names[part]))}
        note = f"{stage.capitalize()} {word_count(parts):,} words"
        note += f": {len(done):,} of {len(parts):,} parts are on disk." if done else "."
        self.run.report(Progress(stage, len(done), len(parts), note))
        for part, silver in self._map(work, [part for part in parts if part not in done]):
            self.cache.write(names[part], silver)
            done[part] = silver
            self.run.report(Progress(stage, len(done), len(parts)))
        return SilverData([done[part] for part in parts])

    def _map(self, work: Work, parts: list[str]) -> Iterator[tuple[str, bytes]]:
        def steps(part: str) -> Steps[tuple[str, bytes]]:
            return part, (yield partial(work, self.teacher, part))

        if self.scheduler is None or not parts:
            yield from map_in_order(steps, iter(parts), self.run.threads)
            return
        from tridep.cluster.connection import connect
        from tridep.cluster.mapping import map_with_model

        with ExitStack() as stack:
            client = self.scheduler
            if isinstance(client, str):
                client = stack.enter_context(connect(client, workers=self.run.threads))
            yield from map_with_model(client, work, self.teacher, parts)
