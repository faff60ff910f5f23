from collections.abc import Iterator
from typing import Any

import tridep
from tridep.cli.messages import show_json, show_result, table


def info(model: str | None = None, *, json: bool = False) -> None:
    """Describe a model: its method, options, treebank and scores.

    usage: tridep info [MODEL] [--json]

    MODEL is a file, or the name of a bundled or downloaded model. The default is English.

      --json  print it as JSON
    """
    from tridep.pipeline.model import model_path

    path = model_path(model)
    loaded = tridep.load(path)
    facts = {"model": model or "bundled English", "path": path, **loaded.info}
    facts["checksum"] = loaded.checksum
    if json:
        return show_json(facts)
    show_result(table(list(_rows(facts))))


def _rows(facts: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, object]]:
    for name, value in facts.items():
        if isinstance(value, dict):
            yield from _rows(value, f"{prefix}{name} ")
        elif isinstance(value, list):
            yield prefix + name, ", ".join(map(str, value))
        elif value is not None:
            yield prefix + name, f"{value:g}" if isinstance(value, float) else value
