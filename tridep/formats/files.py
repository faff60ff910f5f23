"""Bytes in and out: files, standard streams, gzip, and writing without half-written results."""

import errno
import gzip
import io
import os
import re
import select
import stat
import sys
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, BinaryIO

from tridep.errors import InputError, TridepError, UsageError

FilePath = str | os.PathLike[str]

STANDARD = "-"
BLOCK_BYTES = 1 << 18
PAUSE_SECONDS = 0.05
DESCRIPTOR = re.compile(r"/dev/(stdout|stderr|fd/\d+)|/proc/\w+/fd/\d+")


def path_text(path: FilePath) -> str:
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"expected the path of a file, not a {type(path).__name__}.")
    return os.fspath(path)


def source_name(path: FilePath) -> str:
    """What messages call the input `path`."""
    return "standard input" if path == STANDARD else path_text(path)


def extension(path: FilePath) -> str:
    """`.conllu` for `a.conllu` and for `a.CoNLLU.gz`."""
    return os.path.splitext(path_text(path).lower().removesuffix(".gz"))[1]


def byte_blocks(path: FilePath) -> Iterator[bytes]:
    """The content of `path`, unzipped. An empty block says that a pipe has paused."""
    name = source_name(path)
    try:
        with ExitStack() as stack:
            file: Any = (
                sys.stdin.buffer if path == STANDARD else stack.enter_context(open(path, "rb"))
            )
            if not hasattr(file, "peek"):
                file = io.BufferedReader(io.BytesIO(file.read()))
            if file.peek(2).startswith(b"\x1f\x8b"):
                unzipped = stack.enter_context(gzip.GzipFile(fileobj=file))
                yield from iter(lambda: unzipped.read(BLOCK_BYTES), b"")
                return
            while block := file.read1(BLOCK_BYTES):
                yield block
                if _has_paused(file):
                    yield b""
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise InputError(f"{name} is a damaged or cut-off gzip file. Copy it again.") from None
    except OSError as error:
        raise _unreadable(name, error) from None


def _has_paused(file: BinaryIO) -> bool:
    try:
        return not select.select([file], [], [], PAUSE_SECONDS)[0]
    except (OSError, ValueError):  # no descriptor, or a system that selects only sockets
        return False


def check_readable(path: FilePath) -> None:
    """Raise now what reading `path` would raise later. It is not opened: it may be a pipe."""
    try:
        if path == STANDARD:
            _require_open(sys.stdin)
        elif stat.S_ISDIR(os.stat(path).st_mode):
            raise _os_error(errno.EISDIR)
        elif not os.access(path, os.R_OK):
            raise _os_error(errno.EACCES)
    except OSError as error:
        raise _unreadable(source_name(path), error) from None


def check_rereadable(path: FilePath, flag: str) -> None:
    check_readable(path)
    if path == STANDARD or not os.path.isfile(path):
        raise UsageError(
            f"{flag} is read more than once, so it needs a file and not a pipe. "
            f"Save {source_name(path)} first."
        )


def _require_open(stream: object) -> None:
    if stream is None:
        raise _os_error(errno.EBADF)


def _os_error(code: int) -> OSError:
    return OSError(code, os.strerror(code))


def _unreadable(name: str, error: OSError) -> InputError:
    return InputError(f"cannot read {name or repr(name)}: {_cause(error)}. Check the path.")


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


@contextmanager
def output_errors(path: FilePath) -> Iterator[None]:
    """Turns the system's refusal to write `path` into our own."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "standard output" if path == STANDARD else path_text(path) or "''"
        remedy = {
            errno.ENOENT: "Make its folder first",
            errno.EISDIR: "Name a file",
            errno.EEXIST: "Name a folder",
            errno.ENOSPC: "Free some space, or write elsewhere",
        }.get(error.errno or 0, "Write elsewhere")
        raise TridepError(f"cannot write {name}: {_cause(error)}. {remedy}.") from None


def _is_stream(path: FilePath) -> bool:
    """Whether `path` is a device or a pipe, which must be written to and not replaced."""
    name = path_text(path)
    if os.path.isdir(name) or not os.path.basename(name):
        raise _os_error(errno.EISDIR)
    if os.path.exists(name) and not os.access(name, os.W_OK):
        raise _os_error(errno.EACCES)
    with suppress(FileNotFoundError):
        return bool(DESCRIPTOR.fullmatch(name)) or not stat.S_ISREG(os.stat(name).st_mode)
    return False


def _temporary_beside(target: str) -> str:
    folder, name = os.path.split(target)
    return os.path.join(folder, f".{name[:40]}.{os.urandom(6).hex()}.tmp")


def check_writable(path: FilePath) -> None:
    """Raise now what `replacing(path)` would raise after the work is done."""
    with output_errors(path):
        if path != STANDARD and not _is_stream(path):
            temporary = _temporary_beside(os.path.realpath(path))
            open(temporary, "xb").close()
            os.unlink(temporary)


@contextmanager
def replacing(path: FilePath, *, sync: bool = True) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` only if the block ends well.

    A link is followed, and owner and permissions are kept. `sync` waits for the disk.
    """
    with output_errors(path):
        if path == STANDARD:
            _require_open(sys.stdout)
            sys.stdout.flush()
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        elif _is_stream(path):
            with open(path, "ab") as file:
                yield file
        else:
            yield from _replace(os.path.realpath(path), sync)


def _replace(target: str, sync: bool) -> Iterator[BinaryIO]:
    temporary, is_only_copy = _temporary_beside(target), False
    try:
        with open(temporary, "xb", BLOCK_BYTES) as file:
            with suppress(OSError):  # a new file, or a disk without permissions
                _copy_access(os.stat(target), temporary)
            yield file
            if sync:
                file.flush()
                os.fsync(file.fileno())
        is_only_copy = True
        _put_in_place(temporary, target)
        is_only_copy = False
    except OSError as error:
        if not is_only_copy:
            raise
        raise TridepError(
            f"cannot write {target}: {_cause(error)}. The result is kept as {temporary}."
        ) from None
    finally:
        if not is_only_copy:
            with suppress(OSError):
                os.unlink(temporary)


def _copy_access(old: os.stat_result, path: str) -> None:
    """Only root may give a file away, but any member may give it to a group."""
    for owner in (old.st_uid, -1) if hasattr(os, "chown") else ():
        with suppress(OSError):
            os.chown(path, owner, old.st_gid)
            break
    os.chmod(path, stat.S_IMODE(old.st_mode))


def _put_in_place(temporary: str, target: str) -> None:
    """A file that is a mount, or another's in a sticky folder, can only be written over."""
    try:
        os.replace(temporary, target)
    except OSError as error:
        if error.errno not in (errno.EBUSY, errno.EXDEV, errno.EPERM):
            raise
        import shutil

        shutil.copyfile(temporary, target)


@contextmanager
def writing(path: FilePath) -> Iterator[BinaryIO]:
    """`replacing`, through gzip for a `.gz` name. Equal content gives equal bytes."""
    with replacing(path, sync=False) as file:
        if path_text(path).lower().endswith(".gz"):
            with (
                gzip.GzipFile("", "wb", 6, file, mtime=0) as zipped,
                io.BufferedWriter(zipped, BLOCK_BYTES) as buffered,
            ):
                yield buffered
        else:
            yield file
