"""What the command line prints: results on standard output, and the rest on standard error."""

import re
import sys
import warnings
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from tridep.errors import TridepWarning
from tridep.progress import Progress, Report

WARNINGS_OF_A_KIND = 5
TALLY = re.compile(r": skipped [\d,]+ malformed")  # of --skip-bad, which is never withheld
CONTROL = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


class QuietFailure(Exception):
    """The input is bad, and whoever read the reasons has stopped listening."""


def printable(line: str) -> str:
    """`line` with escapes for whatever a terminal would obey or take for a line end."""
    return CONTROL.sub(lambda match: ascii(match[0])[1:-1], line)


def say(line: str) -> None:
    with suppress(OSError):
        if sys.stderr:
            print(printable(line), file=sys.stderr, flush=True)


def show_result(text: str) -> None:
    """Print to standard output, as UTF-8 whatever the locale."""
    from tridep.formats import replacing

    with replacing("-") as output:
        output.write(f"{text}\n".encode(errors="backslashreplace"))


def show_json(value: object) -> None:
    from json import dumps

    from tridep.formats.json_lines import escape_controls

    show_result(escape_controls(dumps(value, ensure_ascii=False, indent=2)))


def table(rows: list[tuple[str, object]]) -> str:
    width = max(len(name) for name, _ in rows)
    return "\n".join(printable(f"{name:<{width}}  {value}") for name, value in rows)


@contextmanager
def warnings_as_lines() -> Iterator[None]:
    """Each distinct warning once, and only the first few that differ just in their particulars."""
    shown: dict[str, set[str]] = defaultdict(set)
    withheld = 0

    def show(message: Warning | str, *_: object, **__: object) -> None:
        nonlocal withheld
        text = str(message)
        alike = shown[re.sub(r"""^.*?, line \d+:|'.*?'|".*?"|\d[\d,]*""", "", text)]
        if text in alike:
            return
        if len(alike) < WARNINGS_OF_A_KIND or TALLY.search(text):
            alike.add(text)
            say(f"tridep: warning: {text}")
        else:
            withheld += 1

    with warnings.catch_warnings():
        warnings.simplefilter("always", TridepWarning)
        warnings.showwarning = show
        yield
    if withheld:
        say(f"tridep: warning: {withheld:,} more like the above.")


@contextmanager
def progress_report() -> Iterator[Report]:
    """Prints notes, and on a terminal a bar. A `total` of 0 is one that is not known."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield _say_note
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.MofNCompleteColumn(),
        bars.TimeElapsedColumn(),
    )
    console = Console(stderr=True, soft_wrap=True)
    with bars.Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=None)

        def report(progress: Progress) -> None:
            _say_note(progress)
            stage, done, total, _ = progress
            stage += "" if progress.loss is None else f", loss {progress.loss:.2f}"
            bar.update(task, description=stage, completed=done, total=total or None)
            bar.tasks[0].finished_time = None  # the clock runs on into the next stage

        yield report


def _say_note(progress: Progress) -> None:
    if progress.note:
        say(progress.note)
