"""Parsing on many machines, through Dask. They may share a disk, but need not."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tridep
from tridep.formats.files import FilePath
from tridep.formats.writing import choose_format
from tridep.pipeline.jobs import plan
from tridep.progress import Report, silent

if TYPE_CHECKING:
    from tridep import Model


def parse_files(
    files: FilePath | Iterable[FilePath],
    output: FilePath,
    *,
    client: Any,
    model: Model | FilePath | None = None,
    input: str = "auto",
    format: str | None = None,
    encoding: str | None = None,
    head_rules: FilePath | None = None,
    retag: bool = False,
    keep_heads: bool = False,
    confidence: bool = False,
    k_best: int | None = None,
    progress: Report | None = None,
    skip_bad: bool = False,
    spaces: bool = False,
    enhanced: bool = False,
) -> list[Path]:
    """Parse `files` on the cluster of a Dask `client` into the folder `output`.

    Returns the paths of the parts, in the order of the input. Parts that an earlier run made from
    the same input, model and options are skipped. The options are those of `tridep parse`.
    """
    from tridep.cluster.driver import run

    job = plan(
        model if isinstance(model, tridep.Model) else tridep.load(model),
        format and choose_format(format, ""),
        head_rules,
        skip_bad,
        spaces=spaces,
        enhanced=enhanced,
        retag=retag,
        keep_heads=keep_heads,
        confidence=confidence,
        k_best=k_best,
    )
    paths = [files] if isinstance(files, str | os.PathLike) else list(files)
    return run(
        job, paths, output, client, input=input, encoding=encoding, report=progress or silent
    )
