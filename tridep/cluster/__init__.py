"""Parsing on many machines, through Dask. They may share a disk, but need not."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import tridep
from tridep.formats.documents.corpus import Corpus, Names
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
    phrases: bool = False,
    text_field: str | None = None,
    id_field: str | None = None,
    elements: Names = None,
    skip_elements: Names = None,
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
        phrases=phrases,
        retag=retag,
        keep_heads=keep_heads,
        confidence=confidence,
        k_best=k_best,
    )
    corpus = Corpus(
        files,
        input,
        encoding,
        text_field=text_field,
        id_field=id_field,
        elements=elements,
        skip_elements=skip_elements,
        skip_bad=skip_bad,
        output=output,
    )
    return run(job, corpus, output, client, progress or silent)
