"""A treebank's sentences, from its release on GitHub."""

from pathlib import Path
from typing import NamedTuple

from tridep.catalogue.treebanks import RELEASE, Treebank
from tridep.downloading.archive import Splits, unpack
from tridep.downloading.fetching import Body, Failure, Host
from tridep.errors import InputError, collecting_warnings, warn
from tridep.formats.skipping import Skipped, stream_past_faults
from tridep.progress import Progress, Report
from tridep.sentence import BLANK, Sentence

HOST = Host("TRIDEP_UD_URL", "https://github.com/UniversalDependencies")
MOST_BYTES = 1 << 30
BLOCK_BYTES = 1 << 16
GZIP = b"\x1f\x8b"


class Release(NamedTuple):
    train: list[Sentence]
    dev: list[Sentence]
    test: list[Sentence]


def release_path(treebank: Treebank) -> str:
    return f"{treebank.repository}/archive/refs/tags/r{RELEASE}.tar.gz"


def fetch_splits(treebank: Treebank, folder: Path, report: Report) -> Splits:
    """The treebank's files, in `folder`."""
    archive = folder / "release.tar.gz"

    def read(body: Body) -> Splits:
        try:
            _save(body, archive, report)
            return unpack(archive, treebank.code, folder)
        finally:
            archive.unlink(missing_ok=True)

    return HOST.fetch(release_path(treebank), read, report)


def fetch_release(treebank: Treebank, folder: Path, report: Report) -> Release:
    splits = fetch_splits(treebank, folder, report)
    release = Release(*([s for path in paths for s in _sound(path)] for paths in splits))
    if not release.train:
        raise InputError(
            f"{treebank.code} comes without words: its files are empty or malformed, or have _ for "
            "each word since the text has its own licence. Choose another treebank."
        )
    return release


def _save(body: Body, archive: Path, report: Report) -> None:
    total = body.length_remaining or 0
    with open(archive, "wb") as file:
        block = HOST.require_start(body, GZIP, "a .tar.gz archive")
        while block:
            if max(total, file.tell() + len(block)) > MOST_BYTES:
                cause = f"it is larger than the limit of {MOST_BYTES:,} bytes"
                raise Failure(cause, f"Check {HOST.variable}")
            file.write(block)
            report(Progress("fetching (kB)", file.tell() // 1000, total // 1000))
            block = body.read(BLOCK_BYTES)


def _sound(path: Path) -> list[Sentence]:
    """The user cannot mend a file that is not kept, so its faults get a tally and no advice."""
    skipped = Skipped(path.name)
    with collecting_warnings():
        items = stream_past_faults(path, path.name, "conllu", None, skipped)
        sentences = [s for s in skipped.among(items, need_trees=True) if isinstance(s, Sentence)]
    if skipped.count:
        warn(skipped.report())
    return [sentence for sentence in sentences if set(sentence.forms) - {BLANK}]
