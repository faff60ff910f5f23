"""Speed and peak memory beside UDPipe 1, in one run.

python -m bench.speed [parsing|limit|growth|calls|training] [--models FOLDER]
"""

import random
import string
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import fire

import tridep
from bench.common import Cost, data, header, least_seconds, peer, row, run, trained, treebank

WORDS = 500_000
PEER_WORDS = 12_000
ROUNDS = 2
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
    return run("-m", "tridep", "parse", source, "--output", OUTPUT, *options)


def theirs(name: str, source: Path) -> Cost:
    return run("-m", "bench.udpipe", "parse", peer(name), "horizontal", source, OUTPUT)


def parsing(models: str) -> None:
    """From file to file. Our times include start-up, and the peer's do not."""
    header("Model", "Parser", "Words a second", "Against UDPipe 1", "Two threads", "Peak MB")
    for name in ("en_ewt-1k", "wo_wtb"):
        lines = sentences_of(name)
        (source, words), (part, peer_words) = text_file(lines, WORDS), text_file(lines, PEER_WORDS)
        cost = min(theirs(name, part) for _ in range(ROUNDS))
        base = peer_words / float(cost.output)
        row(name, "UDPipe 1", f"{base:,.0f}", "1×", "", f"{cost.megabytes:.0f}")
        for preset in ("default", "fast"):
            model = trained(name, preset, models)
            one, two = (min(ours(model, source, t) for _ in range(ROUNDS)) for t in (1, 2))
            speed, gain = words / one.seconds, f"{one.seconds / two.seconds:.2f}×"
            row(name, preset, f"{speed:,.0f}", f"{speed / base:.0f}×", gain, f"{two.megabytes:.0f}")


def limit(models: str) -> None:
    """What a second core is worth on this machine, to two processes that share nothing."""
    model = trained("en_ewt-1k", "default", models)
    source, _ = text_file(sentences_of("en"), WORDS // 2)
    alone = ours(model, source).seconds
    with ThreadPoolExecutor(2) as pool:
        together = max(pool.map(lambda _: ours(model, source).seconds, range(2)))
    print(f"\nTwo processes parse {2 * alone / together:.2f} times as much as one.")


def growth(models: str) -> None:
    """The bundled model, on real text and on words that are all new."""
    header("Text", "Words", "Seconds", "Peak MB")
    letters = random.Random(0)
    made_up = [
        " ".join("".join(letters.choices(string.ascii_lowercase, k=7)) for _ in range(10))
        for _ in range(WORDS // 10)
    ]
    for title, lines in (("raw English", sentences_of("en")), ("unseen words", made_up)):
        for size in (WORDS // 10, WORDS):
            source, words = text_file(lines, size)
            cost = ours(None, source)
            row(title, f"{words:,}", cost.seconds, f"{cost.megabytes:.0f}")


def calls(models: str) -> None:
    """The bundled model: start-up, one sentence at a time, and tokenising."""
    header("Measure", "Seconds", "Beside", "Seconds", "Ratio")
    source, _ = text_file(["This is one tokenised sentence ."], 1)
    start = min(ours(None, source) for _ in range(5)).seconds
    peer_start = min(theirs("en_ewt-1k", source) for _ in range(5)).seconds
    row("Start to first tree", start, "UDPipe 1", peer_start, start / peer_start)
    model, text = tridep.load(), (data() / "en_ewt/test.txt").read_text("utf-8")
    words = [sentence.forms for sentence in model.parse(text)]
    batch = least_seconds(lambda: model.parse(words, threads=1))
    from_text = least_seconds(lambda: model.parse(text, threads=1))
    row("From plain text", from_text, "from tokens", batch, from_text / batch)
    words = [line.split() for line in sentences_of("en")[:1500]]
    batch = least_seconds(lambda: model.parse(words, threads=1))
    single = least_seconds(lambda: [model.parse([sentence]) for sentence in words])
    row("One sentence a call", single, "one call", batch, single / batch)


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
    known = {part.__name__: part for part in (parsing, limit, growth, calls, training)}
    for part in parts or ("parsing",):
        known[part](models)


if __name__ == "__main__":
    fire.Fire(main)
