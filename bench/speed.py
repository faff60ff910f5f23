"""Speed and peak memory beside UDPipe 1, in one run.

python -m bench.speed [parsing|threads|growth|memory|calls|training|treebanks] [--models FOLDER]
"""

import os
import random
import string
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import product
from pathlib import Path

import fire

import tridep
from bench.common import Cost, data, header, least_seconds, peer, row, run, trained, treebank

NAMES = ("en_ewt-1k", "wo_wtb")
PRESETS = ("default", "fast")
WORDS = 500_000
PEER_WORDS = 12_000
LONG_WORDS = 2_500_000
ROUNDS = 5
FOLDER = tempfile.TemporaryDirectory()
OUTPUT = Path(FOLDER.name, "out.conllu")


def sentences_of(name: str) -> list[str]:
    """Distinct tokenised lines: raw English, or else all of a treebank."""
    if name.startswith("en"):
        return list(dict.fromkeys((data() / "raw/en.txt").read_text("utf-8").split("\n")[:-1]))
    files = sorted(treebank(name)[1].glob("*.conllu"))
    return list(dict.fromkeys(" ".join(s.forms) for path in files for s in tridep.read(path)))


def text_file(lines: list[str], words: int) -> tuple[Path, int]:
    """A file of at least `words` words, and their number. Too few lines are repeated."""
    path, count, line = Path(FOLDER.name, f"{words}.txt"), 0, 0
    with path.open("w", encoding="utf-8") as file:
        while count < words:
            file.write(lines[line % len(lines)] + "\n")
            count, line = count + len(lines[line % len(lines)].split()), line + 1
    return path, count


def ours(model: Path | None, source: Path, threads: int = 1, input: str = "tokens") -> Cost:
    options = ["--input", input, "--threads", threads, *(["--model", model] if model else [])]
    with tempfile.TemporaryDirectory() as folder:
        return run("-m", "tridep", "parse", source, "--output", Path(folder, "out"), *options)


def side_by_side(model: Path, source: Path) -> Cost:
    """The slower of two processes that share nothing but the machine."""
    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(lambda _: ours(model, source), range(2)))


def quickest(*runs: Callable[[], Cost]) -> list[Cost]:
    """The best of each. They take turns, so that a slow spell of the machine hits them alike."""
    return list(map(min, zip(*([each() for each in runs] for _ in range(ROUNDS)))))


def theirs(name: str, source: Path) -> Cost:
    return run("-m", "bench.udpipe", "parse", peer(name), "horizontal", source, OUTPUT)


def parsing(models: str) -> None:
    """From file to file. Our times include start-up, and the peer's do not."""
    header("Model", "Parser", "Words a second", "Against UDPipe 1", "Peak MB")
    for name in NAMES:
        lines = sentences_of(name)
        (source, words), (part, peer_words) = text_file(lines, WORDS), text_file(lines, PEER_WORDS)
        runs = [partial(ours, trained(name, preset, models), source) for preset in PRESETS]
        peer_cost, *costs = quickest(partial(theirs, name, part), *runs)
        base = peer_words / float(peer_cost.output)
        row(name, "UDPipe 1", f"{base:,.0f}", "1×", f"{peer_cost.megabytes:.0f}")
        for preset, cost in zip(PRESETS, costs):
            speed = words / cost.seconds
            row(name, preset, f"{speed:,.0f}", f"{speed / base:.0f}×", f"{cost.megabytes:.0f}")


def threads(models: str) -> None:
    """What a second core gains, from file to file. Two processes show the machine's own limit."""
    header("Model", "Parser", "Words", "Two threads", "Two processes", "Peak MB")
    for name, preset, size in product(NAMES, PRESETS, (WORDS, LONG_WORDS)):
        model, (source, words) = trained(name, preset, models), text_file(sentences_of(name), size)
        runs = [partial(ours, model, source, count) for count in (1, 2)]
        one, two, pair = quickest(*runs, partial(side_by_side, model, source))
        gains = one.seconds / two.seconds, 2 * one.seconds / pair.seconds
        row(name, preset, f"{words:,}", *(f"{gain:.2f}×" for gain in gains), f"{two.megabytes:.0f}")


def growth(models: str) -> None:
    """The bundled model, on real text and on words that are all new."""
    header("Text", "Words", "Seconds", "Peak MB")
    letters = random.Random(0)
    made_up = [
        " ".join("".join(letters.choices(string.ascii_lowercase, k=7)) for _ in range(10))
        for _ in range(LONG_WORDS // 10)
    ]
    for title, lines in (("raw English", sentences_of("en")), ("unseen words", made_up)):
        for size in (LONG_WORDS // 10, LONG_WORDS):
            source, words = text_file(lines, size)
            cost = min(ours(None, source) for _ in range(2))
            row(title, f"{words:,}", cost.seconds, f"{cost.megabytes:.0f}")


def memory(models: str) -> None:
    """The peak of the bundled model by threads. As running text, the file is one paragraph."""
    counts, (source, _) = (1, 2, 4, 8, 16), text_file(sentences_of("en"), LONG_WORDS)
    header("Peak MB, by threads", *map(str, counts))
    for input in ("tokens", "text"):
        row(input, *(f"{ours(None, source, count, input).megabytes:.0f}" for count in counts))


def calls(models: str) -> None:
    """Start-up, tokenising, and one sentence at a time."""
    header("Measure", "Seconds", "Beside", "Seconds", "Ratio")
    source, _ = text_file(["This is one tokenised sentence ."], 1)
    start, peer_start = quickest(partial(ours, None, source), partial(theirs, NAMES[0], source))
    compare("Start to first tree", start.seconds, "UDPipe 1", peer_start.seconds)
    bundled, text = tridep.load(), (data() / "en_ewt/test.txt").read_text("utf-8")
    words = [sentence.forms for sentence in bundled.parse(text)]
    from_text, from_tokens = parse_seconds(bundled, [text], [words])
    compare("From plain text", from_text, "from tokens", from_tokens)
    lines = sentences_of("en")[:1500]
    fast = tridep.load(trained(NAMES[0], "fast", models))
    for title, model in (("bundled", bundled), ("fast", fast)):
        for kind, items in (("tokens", [line.split() for line in lines]), ("text", lines)):
            single, batch = parse_seconds(model, [[item] for item in items], [items])
            compare(f"One sentence a call: {title}, {kind}", single, "one call", batch)


def parse_seconds(model: tridep.Model, *ways: list) -> list[float]:
    """The CPU time of each way to parse, which is a list of calls. They take turns."""

    def seconds(way: list) -> float:
        return least_seconds(lambda: [model.parse(items, threads=1) for items in way], 1)

    return list(map(min, zip(*([*map(seconds, ways)] for _ in range(2 * ROUNDS)))))


def compare(title: str, seconds: float, beside: str, other: float) -> None:
    row(title, f"{seconds:.3f}", beside, f"{other:.3f}", seconds / other)


def treebanks(models: str) -> None:
    """Training on every tenth sentence of a treebank, and on all. Each holds out its own dev."""
    header("Treebank", "Preset", "A tenth: CPU s", "All: CPU s", "Ratio", "Peak MB")
    tenth, model = Path(FOLDER.name, "tenth.conllu"), Path(FOLDER.name, "model")
    for name, preset in product(("en_ewt", "pt_bosque"), PRESETS):
        whole, _ = treebank(name)
        tridep.write(tridep.read(whole)[::10], tenth)
        options = "--model", model, "--preset", preset, "--threads", 1
        small, large = (run("-m", "tridep", "train", path, *options) for path in (tenth, whole))
        row(name, preset, small.cpu, large.cpu, large.cpu / small.cpu, f"{large.megabytes:.0f}")


def training(models: str) -> None:
    """The peer takes ten minutes or more."""
    header("Trainer", "CPU seconds", "Peak MB")
    train, folder = treebank("wo_wtb")
    dev, model = folder / "dev.conllu", Path(FOLDER.name, "model")
    cost = run("-m", "tridep", "train", train, "--dev", dev, "--model", model, "--threads", 1)
    row("tridep", cost.cpu, f"{cost.megabytes:.0f}")
    cost = run("-m", "bench.udpipe", "train", train, dev)
    row("UDPipe 1", float(cost.output), f"{cost.megabytes:.0f}")


def main(*parts: str, models: str = "build/models") -> None:
    every = parsing, threads, growth, memory, calls, training, treebanks
    known = {part.__name__: part for part in every}
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each start may compile all it imports
    for part in parts or ("parsing",):
        known[part](models)


if __name__ == "__main__":
    fire.Fire(main)
