"""What the benchmarks share: the data, the official scorer, and timed processes."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import tridep


def data() -> Path:
    if "TRIDEP_DATA" not in os.environ:
        raise SystemExit("Set TRIDEP_DATA to the folder of treebanks.")
    return Path(os.environ["TRIDEP_DATA"])


def peer(name: str) -> Path:
    """A UDPipe 1 model, from the folder `peers` beside the data."""
    return data().parent / "peers" / f"{name}.udpipe"


def folder_of(name: str) -> Path:
    return data() / name.partition("-")[0]


def treebank(name: str) -> tuple[Path, Path]:
    """The training file and the folder of a name such as `wo_wtb` or `en_ewt-1k`."""
    _, dash, size = name.partition("-")
    return next(folder_of(name).glob(f"train{dash}{size}.*")), folder_of(name)


def trained(name: str, preset: str, models: str, encoder: str | None = None) -> Path:
    """The model in the folder `models`, which is trained if it is not there yet."""
    path = Path(models, f"{name}.{preset}{'.' + Path(encoder).name if encoder else ''}.tridep")
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        train, folder = treebank(name)
        options = ["--dev", folder / f"dev{train.suffix}", "--preset", preset, "--threads", 1]
        options += ["--encoder", encoder] if encoder else []
        cost = run("-m", "tridep", "train", train, "--model", path, *options)
        print(f"{path.name}: {cost.cpu:.0f} CPU s, {cost.megabytes:.0f} MB", file=sys.stderr)
    return path


def official_scores(gold: Path, system: Path | Iterable[tridep.Sentence]) -> dict[str, float]:
    from udtools import udeval

    with tempfile.TemporaryDirectory() as folder:
        if not isinstance(system, Path):
            tridep.write(system, Path(folder, "system.conllu"))
            system = Path(folder, "system.conllu")
        scores = udeval.evaluate(*(udeval.load_conllu_file(str(path)) for path in (gold, system)))
    return {name: 100 * score.f1 for name, score in scores.items()}


class Cost(NamedTuple):
    seconds: float
    cpu: float
    megabytes: float
    output: str


def run(*arguments: object, folder: str | None = None, **variables: str) -> Cost:
    """What a Python process costs from start to end, in a `folder` and with these `variables`."""
    # A child's peak memory starts from its parent's, so a small process stands between.
    waiter = (
        "import resource as r, subprocess, sys, time; start = time.perf_counter();"
        "subprocess.run(sys.argv[1:], check=True); used = r.getrusage(r.RUSAGE_CHILDREN);"
        "print(time.perf_counter() - start, used.ru_utime + used.ru_stime, used.ru_maxrss / 1024)"
    )
    command = [sys.executable, "-c", waiter, sys.executable, *map(str, arguments)]
    done = subprocess.run(
        command, capture_output=True, text=True, cwd=folder, env=os.environ | variables
    )
    if done.returncode:
        raise SystemExit(done.stderr)
    output, _, last = done.stdout.rstrip().rpartition("\n")
    return Cost(*map(float, last.split()), output)


def least_seconds(work: Any, rounds: int = 3) -> float:
    """The CPU time of the quickest round."""
    times = []
    for _ in range(rounds):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def row(*cells: object) -> None:
    """One line of a Markdown table."""
    texts = (f"{cell:,.2f}" if isinstance(cell, float) else str(cell) for cell in cells)
    print(f"| {' | '.join(texts)} |", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    print("|---" * len(titles) + "|")
