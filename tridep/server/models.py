"""The models being served, and the names by which a request may ask for one."""

import os
from collections.abc import Iterable

from tridep.catalogue.treebanks import is_language, named
from tridep.errors import UsageError
from tridep.pipeline.model import BUNDLED, Model


class Served:
    """A request only ever chooses among these: its `model` is never opened as a path."""

    def __init__(self, models: Iterable[tuple[str, Model]]) -> None:
        self.models: dict[str, Model] = {}
        for given, model in models:
            name = os.path.basename(given).removesuffix(".tridep")
            if name in self.models:
                raise UsageError(f"two models would be served as {name}. Rename one of them.")
            self.models[name] = model
        self.default = next(iter(self.models))

    def choose(self, wanted: str) -> tuple[str, Model]:
        """By its own name, or else the first of that language or treebank."""
        wanted = wanted or self.default
        if wanted in self.models:
            return wanted, self.models[wanted]
        for name, model in self.models.items():
            known = ["en_ewt"] if name in BUNDLED else [name, _treebank(model)]
            for treebank in (each for key in known for each in named(key)[:1]):
                if is_language(wanted, treebank) or named(wanted) == [treebank]:
                    return name, model
        raise UsageError(f"the model {wanted!r:.60} is not served. Use {', '.join(self.models)}.")


def _treebank(model: Model) -> str:
    """Its code. UD names a training file `fr_sequoia-ud-train.conllu`."""
    return str((model.info.get("treebank") or {}).get("name")).partition("-ud-")[0]
