"""Takes a treebank's CoNLL-U files out of a release. No path in the archive is ever used."""

import gzip
import re
import shutil
import tarfile
import zlib
from pathlib import Path
from typing import NamedTuple

from tridep.downloading.fetching import Damaged
from tridep.errors import InputError

BLOCK_BYTES = 1 << 20
MOST_WANTED_BYTES = 1 << 30
MOST_UNPACKED_BYTES = 4 << 30  # with the members that are passed over
MOST_MEMBERS = 100_000
MOST_HEADER_BYTES = 1 << 26  # of all members together, since tarfile keeps them


class Splits(NamedTuple):
    """The files of each split, in the order of their parts."""

    train: list[Path]
    dev: list[Path]
    test: list[Path]


class _Unzipped(gzip.GzipFile):
    """tarfile reads and skips as much as a header claims, so the limits stand here."""

    allowance = MOST_HEADER_BYTES  # the bytes that may still be read

    def read(self, size: int | None = -1) -> bytes:
        _require(
            size is not None and 0 <= size <= self.allowance, MOST_HEADER_BYTES, "header bytes"
        )
        block = super().read(size)
        self.allowance -= len(block)
        return block

    def seek(self, offset: int, whence: int = 0) -> int:
        _require(offset <= MOST_UNPACKED_BYTES, MOST_UNPACKED_BYTES, "bytes when unpacked")
        return super().seek(offset, whence)


def unpack(archive: Path, code: str, folder: Path) -> Splits:
    """Copies `TOP/CODE-ud-SPLIT[-PART...].conllu` into `folder`."""
    try:
        with _Unzipped(archive) as unzipped, tarfile.TarFile(fileobj=unzipped) as members:
            splits = _copy_wanted(members, unzipped, code, folder)
            while unzipped.read(BLOCK_BYTES):  # the checksum is at the end
                pass
    except (tarfile.TarError, gzip.BadGzipFile, EOFError, zlib.error, ValueError, RecursionError):
        raise Damaged from None
    if not splits.train:
        raise InputError(f"the archive has no {code}-ud-train.conllu. Choose another treebank.")
    return splits


def _copy_wanted(members: tarfile.TarFile, unzipped: _Unzipped, code: str, folder: Path) -> Splits:
    wanted = re.compile(
        rf"(?:\./)?[^/]+/({code}-ud-(train|dev|test)(?:-[a-z0-9]{{1,8}}){{0,4}}\.conllu)"
    )
    found: dict[str, set[Path]] = {split: set() for split in Splits._fields}
    size = 0
    for count, member in enumerate(members, 1):
        _require(count <= MOST_MEMBERS, MOST_MEMBERS, "members")
        match = wanted.fullmatch(member.name)
        if match and member.isfile() and (source := members.extractfile(member)):
            size += member.size
            _require(size <= MOST_WANTED_BYTES, MOST_WANTED_BYTES, "bytes of CoNLL-U")
            unzipped.allowance += member.size
            with open(folder / match[1], "wb") as copy:
                shutil.copyfileobj(source, copy, BLOCK_BYTES)
            found[match[2]].add(folder / match[1])
    return Splits(*(sorted(paths, key=_part_order) for paths in found.values()))


def _part_order(path: Path) -> list[str]:
    """`train-a-2` comes before `train-a-10`."""
    return [part.rjust(8) for part in path.stem.split("-")]


def _require(condition: bool, limit: int, unit: str) -> None:
    if not condition:
        raise InputError(
            f"the archive is past the limit of {limit:,} {unit}, as no release is. "
            "Check TRIDEP_UD_URL."
        )
