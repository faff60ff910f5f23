"""The output folder, and its journal of what each part was made from."""

import hashlib
import os
import re
import shutil
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tridep.errors import TridepError
from tridep.formats.files import FilePath, check_writable, output_errors, replacing

JOURNAL = ".tridep-parts"
INBOX = ".tridep-inbox-"
ENTRY = re.compile(r"^(part-\w+\.\w+) (\w{64}) (\w{64})$", re.MULTILINE)


def part_name(index: int, format: str) -> str:
    """Names sort as their indices do, past five digits too."""
    number = f"{index:05}" if index < 100_000 else f"x{index:09}"
    return f"part-{number}.{'mrg' if format == 'brackets' else format}"


class Output(NamedTuple):
    """A parsed part: at `path` in the inbox, or else as its `content`."""

    checksum: str
    path: str = ""
    content: bytes = b""


def deliver(content: bytes, inbox: str, name: str) -> Output:
    """A worker leaves the part in the inbox, if it shares the client's disk and may write there."""
    path = os.path.join(inbox, name)
    try:
        with replacing(path) as file:
            file.write(content)
    except TridepError:
        return Output(_checksum(content), content=content)
    return Output(_checksum(content), path)


class Folder:
    """A part is finished if the journal has its key, and the checksum of the bytes on disk."""

    def __init__(self, path: FilePath) -> None:
        self.path = Path(path)
        self.journal = self.path / JOURNAL
        with output_errors(path):
            self.path.mkdir(parents=True, exist_ok=True)
            check_writable(self.journal)
            text = self.journal.read_text("latin-1") if self.journal.exists() else ""
        self.entries = {name: (key, checksum) for name, key, checksum in ENTRY.findall(text)}

    def has(self, name: str, key: str) -> bool:
        known_key, checksum = self.entries.get(name, ("", ""))
        with suppress(OSError):
            return known_key == key and checksum == _checksum((self.path / name).read_bytes())
        return False

    def open_inbox(self, name: str) -> str:
        """A new folder, in which the workers that can reach it leave their parts."""
        self.close_inboxes()
        with output_errors(self.path):
            (self.path / f"{INBOX}{name}").mkdir()
        return str(self.path.resolve() / f"{INBOX}{name}")

    def close_inboxes(self) -> None:
        for inbox in self.path.glob(f"{INBOX}*"):
            shutil.rmtree(inbox, ignore_errors=True)

    def add(self, name: str, key: str, output: Output) -> None:
        # The journal comes first, so that no part is ever on disk and unknown to it.
        self.entries[name] = key, output.checksum
        with output_errors(self.journal), self.journal.open("a", encoding="ascii") as journal:
            print(f"\n{name}", *self.entries[name], end="", file=journal)
        if output.path:
            with output_errors(self.path / name):
                os.replace(output.path, self.path / name)
        else:
            with replacing(self.path / name) as file:
                file.write(output.content)

    def keep_only(self, names: list[str]) -> list[Path]:
        """Remove the other parts that earlier runs wrote."""
        with output_errors(self.path):
            for name in self.entries.keys() - set(names):
                (self.path / name).unlink(missing_ok=True)
        with replacing(self.journal) as journal:
            journal.write("".join(f"{n} {' '.join(self.entries[n])}\n" for n in names).encode())
        return [self.path / name for name in names]


def _checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
