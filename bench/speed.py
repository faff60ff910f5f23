"""Speed and peak memory from plain text to CoNLL-U, beside UDPipe 1 in one run.

python -m bench.speed [PART...] [--time M,M...] [--rounds N] [--words N] [--before CHECKOUT]
                      [--models FOLDER] [--treebank NAME] [--spacy NAME|FOLDER]

The usual parts are parsing, threads and calls. The others are cluster, growth, memory, training
and treebanks. `--time` names model files, bundled models, presets or `phrases`. The last two are
trained into the folder `--models`. `--before` is another built checkout, to time the same files on.
"""

import os
import random
import re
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
from tridep.formats.reading import stream
from tridep.kernels.cpu import cpu_paths
from tridep.pipeline.model import BUNDLED

UDPIPE_WORDS = 12_000
SPACY_WORDS = 24_000
LONG = 5  # times the usual words
SHORT_ROUNDS = 10  # of work that takes a fraction of a second
FOLDER = tempfile.TemporaryDirectory()
OUTPUT = Path(FOLDER.name, "out.conllu")
CPUS = [path for path in ("avx2", "avx512") if path in cpu_paths()] or cpu_paths()[-1:]


class Setting(NamedTuple):
    timed: list[str]
    rounds: int
    words: int
    before: str | None
    models: str
    treebank: str
    spacy: str | None

    def model(self, name: str) -> Path:
        if name in BUNDLED or os.path.isfile(name):
            return Path(BUNDLED.get(name, name)).resolve()
        source = ("en_ptb", "default") if name == "phrases" else (self.treebank, name)
        return trained(*source, self.models).resolve()

    def quickest(self, *runs: Callable[[], Cost]) -> list[Cost]:
        """The best of each. They take turns, so that a slow spell hits them alike."""
        return list(map(min, zip(*([each() for each in runs] for _ in range(self.rounds)))))


def paragraphs_of(name: str) -> list[str]:
    """Distinct paragraphs of running text: raw English, or else all of a treebank."""
    if name.startswith("en"):
        found = (data() / "raw/en-free.txt").read_text("utf-8").split("\n\n")
    else:
        files = sorted(treebank(name)[1].glob("*.conllu"))
        texts = list(dict.fromkeys(s.text for path in files for s in tridep.read(path)))
        found = [" ".join(texts[i : i + 4]) for i in range(0, len(texts), 4)]
    return list(dict.fromkeys(found))


def text_file(paragraphs: list[str], words: int) -> Path:
    """A file of about `words` words and marks, or of all that there is. Nothing is repeated."""
    path = Path(FOLDER.name, f"{words}.txt")
    with path.open("w", encoding="utf-8") as file:
        for paragraph in paragraphs:
            file.write(paragraph + "\n\n")
            if (words := words - len(re.findall(r"\w+|[.,;:!?()\"]", paragraph))) <= 0:
                break
    return path


def tokenised(source: Path) -> tuple[Path, int]:
    """The text with a tokenised sentence a line, and the number of its words."""
    parsed = tridep.load("en-fast").stream(stream(source, input="text"))
    lines, path = [" ".join(sentence.forms) for sentence in parsed], source.with_suffix(".tokens")
    path.write_text("".join(f"{line}\n" for line in lines), "utf-8")
    return path, sum(line.count(" ") + 1 for line in lines)


def ours(
    model: Path,
    source: Path,
    threads: int = 1,
    input: str = "text",
    cpu: str = CPUS[0],
    checkout: str | None = None,
) -> Cost:
    """Its `output` is the number of words that it wrote."""
    options = "--input", input, "--threads", threads, "--model", model
    variables = {"TRIDEP_CPU": cpu} | ({"PYTHONPATH": checkout} if checkout else {})
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "out")
        command = "-m", "tridep", "parse", source, "--output", output, *options
        cost = run(*command, folder=checkout, **variables)
        written = output.read_bytes()
        words = len(re.findall(rb"[^ )]\)" if written[:1] == b"(" else rb"\n\d+\t", written))
    return cost._replace(output=str(words))


def peer_cost(*command: object, words: int) -> Cost:
    """A peer counts only the seconds that it prints, which leave out its start-up."""
    whole = run("-m", *command, OUTPUT)
    return whole._replace(seconds=float(whole.output), output=str(words))


def speed(cost: Cost) -> float:
    return int(cost.output) / cost.seconds


def parsing(setting: Setting) -> None:
    """From file to file, on one thread. Our times include start-up and tokenising.

    The peers' include neither: they get the same text's first sentences, tokenised.
    """
    paragraphs = paragraphs_of(setting.treebank)
    tokens, words = tokenised(text_file(paragraphs, UDPIPE_WORDS))
    command = "bench.udpipe", "parse", peer(setting.treebank), "horizontal", tokens
    runs = {("UDPipe 1", ""): partial(peer_cost, *command, words=words)}
    if setting.spacy:
        tokens, words = tokenised(text_file(paragraphs, SPACY_WORDS))
        command = "bench.spacy_peer", setting.spacy, tokens
        runs["spaCy", ""] = partial(peer_cost, *command, words=words)
    for name in setting.timed:
        source = text_file(paragraphs, setting.words // (LONG if name == "phrases" else 1))
        parse, title = partial(ours, setting.model(name), source), f"`{Path(name).stem}`"
        runs |= {(title, cpu): partial(parse, cpu=cpu) for cpu in CPUS}
        if setting.before:
            runs[f"{title}, before", CPUS[0]] = partial(parse, checkout=setting.before)
    costs = setting.quickest(*runs.values())
    header("Parser", "CPU path", "Words", "Words a second", "Against UDPipe 1", "Peak MB")
    for names, cost in zip(runs, costs):
        figures = f"{speed(cost):,.0f}", f"{speed(cost) / speed(costs[0]):.1f}×"
        row(*names, f"{int(cost.output):,}", *figures, f"{cost.megabytes:.0f}")


def side_by_side(model: Path, source: Path) -> Cost:
    """The slower of two processes that share nothing but the machine."""
    with ThreadPoolExecutor(2) as pool:
        return max(pool.map(lambda _: ours(model, source), range(2)))


def threads(setting: Setting) -> None:
    """What a second core gains the first model. Two processes show the machine's own limit."""
    header("Words", "Two threads", "Two processes", "Peak MB, one thread", "Peak MB, two")
    model = setting.model(setting.timed[0])
    source = text_file(paragraphs_of(setting.treebank), LONG * setting.words)
    runs = [partial(ours, model, source, count) for count in (1, 2)]
    one, two, pair = setting.quickest(*runs, partial(side_by_side, model, source))
    gains = one.seconds / two.seconds, 2 * one.seconds / pair.seconds
    peaks = (f"{cost.megabytes:.0f}" for cost in (one, two))
    row(f"{int(one.output):,}", *(f"{gain:.2f}×" for gain in gains), *peaks)


def calls(setting: Setting) -> None:
    """From Python, with the model loaded: plain text, and one sentence at a time."""
    header("Model", "Plain text ÷ tokens", "A sentence a call ÷ one call", "The same, as text")
    text = text_file(paragraphs_of(setting.treebank), UDPIPE_WORDS // 2).read_text("utf-8")
    for name in setting.timed:
        model = tridep.load(setting.model(name))
        sentences = model.parse(text)
        words = [sentence.forms for sentence in sentences]
        ratios = [cost_ratio(model, [text], [words])]
        for items in (words, [sentence.text for sentence in sentences]):
            ratios.append(cost_ratio(model, [[item] for item in items], [items]))
        row(f"`{Path(name).stem}`", *ratios)
    source = text_file(["It works ."], 1)
    udpipe = "-m", "bench.udpipe", "parse", peer(setting.treebank), "horizontal", source, OUTPUT
    starts = [partial(ours, setting.model(name), source) for name in setting.timed]
    header("Process start to the first tree", "Seconds")
    names = "UDPipe 1", *(f"`{Path(name).stem}`" for name in setting.timed)
    for name, cost in zip(names, setting.quickest(partial(run, *udpipe), *starts)):
        row(name, cost.seconds)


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
    paragraphs = text_file(paragraphs_of(setting.treebank), 1_000_000)
    (source, words), treebanked = tokenised(paragraphs), paragraphs.with_name("parsed")
    tridep.write(model.stream(stream(source, input="tokens")), treebanked)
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
    """The first model, on real text and on words that are all new."""
    header("Text", "Words", "Seconds", "Peak MB")
    letters = random.Random(0)
    made_up = [
        " ".join("".join(letters.choices(string.ascii_lowercase, k=7)) for _ in range(10)) + "."
        for _ in range(LONG * setting.words // 10)
    ]
    for title, paragraphs in (("raw English", paragraphs_of("en")), ("unseen words", made_up)):
        for size in (LONG * setting.words // 10, LONG * setting.words):
            cost = ours(setting.model(setting.timed[0]), text_file(paragraphs, size))
            row(title, f"{int(cost.output):,}", cost.seconds, f"{cost.megabytes:.0f}")


def memory(setting: Setting) -> None:
    """The peak of the first model, by threads."""
    counts, model = (1, 2, 4, 8, 16), setting.model(setting.timed[0])
    source = text_file(paragraphs_of("en"), LONG * setting.words)
    header("Threads", *map(str, counts))
    row("Peak MB", *(f"{ours(model, source, count).megabytes:.0f}" for count in counts))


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
    time: str | tuple[str, ...] = ("fast", "default", "accurate", "en", "en-fast"),
    rounds: int = 3,
    words: int = 500_000,
    before: str | None = None,
    models: str = "build/models",
    treebank: str = "en_ewt-1k",
    spacy: str | None = None,
) -> None:
    every = parsing, threads, calls, cluster, growth, memory, training, treebanks
    known = {part.__name__: part for part in every}
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # or each start may compile all it imports
    timed = time.split(",") if isinstance(time, str) else list(time)
    for part in parts or ("parsing", "threads", "calls"):
        known[part](Setting(timed, rounds, words, before, models, treebank, spacy))


if __name__ == "__main__":
    fire.Fire(main)
