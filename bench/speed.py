"""Speed and peak memory beside UDPipe 1 and spaCy, in one run.

python -m bench.speed [PART...] [--models FOLDER] [--treebank NAME] [--spacy NAME|FOLDER]
                      [--encoder E]

The usual parts are parsing, threads and calls. The others are cluster, growth, memory, training
and treebanks.
"""

import os
import random
import string
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from subprocess import PIPE, Popen
from typing import NamedTuple

import fire

import tridep
from bench.common import Cost, data, header, least_seconds, peer, row, run, trained, treebank
from tridep.pipeline.model import BUNDLED

WORDS = 500_000
LONG_WORDS = 2_500_000
UDPIPE_WORDS = 12_000
SPACY_WORDS = 24_000
PHRASE_WORDS = 100_000
ROUNDS = 7
SHORT_ROUNDS = 20  # of work that takes a fraction of a second
FOLDER = tempfile.TemporaryDirectory()
OUTPUT = Path(FOLDER.name, "out.conllu")


class Setting(NamedTuple):
    models: str
    treebank: str
    spacy: str
    encoder: str | None  # adds `accurate` with its subwords

    def model(self, name: str) -> Path | str:
        """A bundled model, or the treebank's for a preset."""
        return name if name in BUNDLED else trained(self.treebank, name, self.models)

    def bundled(self) -> list[str]:
        return list(map(str, BUNDLED)) if self.treebank.startswith("en") else []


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


def ours(model: Path | str, source: Path, threads: int = 1, input: str = "tokens") -> Cost:
    options = "--input", input, "--threads", threads, "--model", model
    with tempfile.TemporaryDirectory() as folder:
        return run("-m", "tridep", "parse", source, "--output", Path(folder, "out"), *options)


def side_by_side(model: Path | str, source: Path) -> Cost:
    """The slower of two processes that share nothing but the machine."""
    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(lambda _: ours(model, source), range(2)))


def quickest(*runs: Callable[[], Cost]) -> list[Cost]:
    """The best of each. They take turns, so that a slow spell of the machine hits them alike."""
    return list(map(min, zip(*([each() for each in runs] for _ in range(ROUNDS)))))


def udpipe(name: str, source: Path) -> Cost:
    return run("-m", "bench.udpipe", "parse", peer(name), "horizontal", source, OUTPUT)


def loaded(cost: Callable[[], Cost]) -> Callable[[], Cost]:
    """A peer counts only the seconds that it prints, which leave out its start-up."""
    return lambda: (whole := cost())._replace(seconds=float(whole.output))


def parsing(setting: Setting) -> None:
    """From file to file. Our times include start-up, and the peers' do not."""
    lines, name = sentences_of(setting.treebank), setting.treebank
    source, words = text_file(lines, UDPIPE_WORDS)
    runs = {"UDPipe 1": (loaded(partial(udpipe, name, source)), words)}
    if name.startswith("en"):
        source, words = text_file(lines, SPACY_WORDS)
        spacy = partial(run, "-m", "bench.spacy_peer", setting.spacy, source, OUTPUT)
        runs["spaCy, `en_core_web_sm`"] = loaded(spacy), words
        source, words = text_file(lines, PHRASE_WORDS)
        grammar = trained("en_ptb", "default", setting.models)
        runs["Phrase structure"] = partial(ours, grammar, source), words
    source, words = text_file(lines, WORDS)
    for model in ("fast", "default", "accurate", *setting.bundled()):
        runs[f"`{model}`"] = partial(ours, setting.model(model), source), words
    if setting.encoder:
        subwords = trained(name, "accurate", setting.models, setting.encoder)
        runs["`accurate --encoder`"] = partial(ours, subwords, source), words
    works, counts = zip(*runs.values())
    costs = quickest(*works)
    speeds = [count / cost.seconds for count, cost in zip(counts, costs)]
    header("Parser", "Words a second", "Against UDPipe 1", "Peak MB")
    for title, speed, cost in zip(runs, speeds, costs):
        row(title, f"{speed:,.0f}", f"{speed / speeds[0]:.1f}×", f"{cost.megabytes:.0f}")


def threads(setting: Setting) -> None:
    """What a second core gains, from file to file. Two processes show the machine's own limit."""
    header("Words", "Two threads", "Two processes", "Peak MB, one thread", "Peak MB, two")
    model, lines = setting.model("fast"), sentences_of(setting.treebank)
    for source, words in (text_file(lines, size) for size in (LONG_WORDS // 10, LONG_WORDS)):
        runs = [partial(ours, model, source, count) for count in (1, 2)]
        one, two, pair = quickest(*runs, partial(side_by_side, model, source))
        gains = one.seconds / two.seconds, 2 * one.seconds / pair.seconds
        peaks = (f"{cost.megabytes:.0f}" for cost in (one, two))
        row(f"{words:,}", *(f"{gain:.2f}×" for gain in gains), *peaks)


def calls(setting: Setting) -> None:
    """From Python, with the model loaded: plain text, and one sentence at a time."""
    header("Model", "Plain text ÷ tokens", "A sentence a call ÷ one call", "The same, as text")
    text = (treebank(setting.treebank)[1] / "test.txt").read_text("utf-8")
    lines = sentences_of(setting.treebank)[:600]
    for name in ("fast", "default", *setting.bundled()):
        model = tridep.load(setting.model(name))
        ratios = [cost_ratio(model, [text], [[sentence.forms for sentence in model.parse(text)]])]
        for items in ([line.split() for line in lines], lines):
            ratios.append(cost_ratio(model, [[item] for item in items], [items]))
        row(f"`{name}`", *ratios)
    source, _ = text_file(lines[:1], 1)
    starts = [partial(ours, name, source) for name in setting.bundled()]
    costs = quickest(partial(udpipe, setting.treebank, source), *starts)
    header("Process start to the first tree", "UDPipe 1", *(f"`{n}`" for n in setting.bundled()))
    row("Seconds", *(cost.seconds for cost in costs))


def cost_ratio(model: tridep.Model, *ways: list) -> float:
    """The CPU time of one way to parse over that of another. A way is a list of calls."""

    def seconds(way: list) -> float:
        return least_seconds(lambda: [model.parse(items, threads=1) for items in way], 1)

    one, other = map(min, zip(*([*map(seconds, ways)] for _ in range(SHORT_ROUNDS))))
    return one / other


def cluster(setting: Setting) -> None:
    """The CPU time of a client, whose scheduler and workers are other processes of this machine."""
    from distributed import Client

    header("Input", "Client's CPU seconds for a million words")
    model = tridep.load(setting.model("fast"))
    model.checksum  # noqa: B018  (packs it, once for any corpus)
    source, words = text_file(sentences_of(setting.treebank), 1_000_000)
    paragraphs, treebanked = source.with_name("paragraphs"), source.with_name("parsed")
    paragraphs.write_text(source.read_text("utf-8").replace("\n", "\n\n"), "utf-8")
    run(
        "-m",
        "tridep",
        "parse",
        source,
        "--input",
        "tokens",
        "--output",
        treebanked,
        "--model",
        setting.model("fast"),
    )
    with cluster_process() as address, Client(address) as client:
        for input, path in (("tokens", source), ("text", paragraphs), ("conllu", treebanked)):
            with tempfile.TemporaryDirectory() as folder:
                work = partial(tridep.parse_files, path, folder, client=client, model=model)
                row(input, f"{1e6 * least_seconds(partial(work, input=input), 1) / words:.3f}")


@contextmanager
def cluster_process() -> Iterator[str]:
    """The address of a local cluster, which ends when its standard input does."""
    script = (
        "import sys; from tridep.cluster.connection import local_cluster\n"
        "with local_cluster(1) as c: print(c.scheduler_address, flush=True); sys.stdin.read()"
    )
    with Popen([sys.executable, "-c", script], stdin=PIPE, stdout=PIPE, text=True) as process:
        yield process.stdout.readline().strip()


def growth(setting: Setting) -> None:
    """The default, on real text and on words that are all new."""
    header("Text", "Words", "Seconds", "Peak MB")
    letters = random.Random(0)
    made_up = [
        " ".join("".join(letters.choices(string.ascii_lowercase, k=7)) for _ in range(10))
        for _ in range(LONG_WORDS // 10)
    ]
    for title, lines in (("raw English", sentences_of("en")), ("unseen words", made_up)):
        for size in (LONG_WORDS // 10, LONG_WORDS):
            source, words = text_file(lines, size)
            cost = min(ours(setting.model("default"), source) for _ in range(2))
            row(title, f"{words:,}", cost.seconds, f"{cost.megabytes:.0f}")


def memory(setting: Setting) -> None:
    """The peak of the default by threads. As running text, the file is one paragraph."""
    counts, (source, _) = (1, 2, 4, 8, 16), text_file(sentences_of("en"), LONG_WORDS)
    header("Peak MB, by threads", *map(str, counts))
    for input in ("tokens", "text"):
        row(
            input,
            *(
                f"{ours(setting.model('default'), source, count, input).megabytes:.0f}"
                for count in counts
            ),
        )


def treebanks(setting: Setting) -> None:
    """Training on every tenth sentence of a treebank, and on all. Each holds out its own dev."""
    header("Treebank", "Preset", "A tenth: CPU s", "All: CPU s", "Ratio", "Peak MB")
    tenth, model = Path(FOLDER.name, "tenth.conllu"), Path(FOLDER.name, "model")
    for name, preset in product(("en_ewt", "pt_bosque"), ("default", "fast")):
        whole, _ = treebank(name)
        tridep.write(tridep.read(whole)[::10], tenth)
        options = "--model", model, "--preset", preset, "--threads", 1
        small, large = (run("-m", "tridep", "train", path, *options) for path in (tenth, whole))
        row(name, preset, small.cpu, large.cpu, large.cpu / small.cpu, f"{large.megabytes:.0f}")


def training(setting: Setting) -> None:
    """The peer takes ten minutes or more."""
    header("Trainer", "CPU seconds", "Peak MB")
    train, folder = treebank("wo_wtb")
    dev, model = folder / "dev.conllu", Path(FOLDER.name, "model")
    cost = run("-m", "tridep", "train", train, "--dev", dev, "--model", model, "--threads", 1)
    row("tridep", cost.cpu, f"{cost.megabytes:.0f}")
    cost = run("-m", "bench.udpipe", "train", train, dev)
    row("UDPipe 1", float(cost.output), f"{cost.megabytes:.0f}")


def main(
    *parts: str,
    models: str = "build/models",
    treebank: str = "en_ewt-1k",
    spacy: str = "en_core_web_sm",
    encoder: str | None = None,
) -> None:
    every = parsing, threads, calls, cluster, growth, memory, training, treebanks
    known = {part.__name__: part for part in every}
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each start may compile all it imports
    for part in parts or ("parsing", "threads", "calls"):
        known[part](Setting(models, treebank, spacy, encoder))


if __name__ == "__main__":
    fire.Fire(main)
