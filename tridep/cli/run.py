"""Runs one command, and turns each way that it can end into a line and an exit status."""

import atexit
import gc
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from types import FrameType
from typing import NoReturn

from tridep.cli.messages import QuietFailure, say, warnings_as_lines
from tridep.errors import TridepError, UsageError

BAD_INPUT, BAD_USAGE, SIGNALLED = 1, 2, 128


class Terminated(KeyboardInterrupt):
    """SIGTERM or SIGHUP. It unwinds as Ctrl-C does, so that temporary files are removed."""


def main() -> NoReturn:
    status = 0
    atexit.register(lambda: _die_of_signal(status))  # so it runs after what libraries register
    status = run(sys.argv[1:])
    if sum(not thread.daemon for thread in threading.enumerate()) > 1:
        _die_of_signal(status)
        os._exit(status)  # files are settled, and Python would wait for work that nobody wants
    gc.freeze()  # or Python searches all that was imported for cycles, on its way out
    sys.exit(status)


def _die_of_signal(status: int) -> None:
    """A shell ends its loop only if the signal killed the command, whatever the exit status."""
    if status > SIGNALLED and os.name == "posix":
        signal.signal(status - SIGNALLED, signal.SIG_DFL)
        os.kill(os.getpid(), status - SIGNALLED)


def run(arguments: Sequence[str]) -> int:
    try:
        with _signals_as_exceptions(), warnings_as_lines():
            from tridep.cli.arguments import bind  # here, so that Ctrl-C during imports is caught

            bind(arguments)()
    except TridepError as error:
        say(f"tridep: error: {error}")
        return BAD_USAGE if isinstance(error, UsageError) else BAD_INPUT
    except QuietFailure:
        return BAD_INPUT
    except MemoryError:
        say("tridep: error: out of memory. Give it more, or use fewer --threads or less data.")
        return BAD_INPUT
    except KeyboardInterrupt as signalled:
        say("tridep: interrupted")
        return SIGNALLED + (
            signalled.args[0] if isinstance(signalled, Terminated) else signal.SIGINT
        )
    except BrokenPipeError:
        pass
    finally:
        _settle_output()
    return 0


@contextmanager
def _signals_as_exceptions() -> Iterator[None]:
    def terminate(number: int, frame: FrameType | None) -> None:
        raise Terminated(number)

    known = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    is_main = threading.current_thread() is threading.main_thread()
    # A signal that is ignored, as under nohup, stays so.
    caught = [number for number in known if is_main and signal.getsignal(number) == signal.SIG_DFL]
    for number in caught:
        signal.signal(number, terminate)
    try:
        yield
    finally:
        for number in caught:
            signal.signal(number, signal.SIG_DFL)


@contextmanager
def tuned() -> Iterator[None]:
    """Settings for a process that only parses or searches, which a library may not make."""
    thresholds, interval = gc.get_threshold(), sys.getswitchinterval()
    gc.set_threshold(1_000_000)  # sentences make no cycles, and to look for some is slow
    sys.setswitchinterval(2e-4)  # or a thread waits 5 ms for the GIL between two kernels
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)
        sys.setswitchinterval(interval)


def _settle_output() -> None:
    """Flush, or else drop what is left, so that Python does not complain as it exits."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except (OSError, KeyboardInterrupt):
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
