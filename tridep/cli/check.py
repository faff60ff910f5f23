from collections import Counter

from tridep import limits
from tridep.cli.census import Census
from tridep.cli.inputs import check_inputs
from tridep.cli.messages import printable, show_result, table
from tridep.errors import InputError
from tridep.formats.faults import tree_faults
from tridep.formats.files import STANDARD
from tridep.formats.reading import stream_treebank

LABELS_SHOWN = 60


def check(file: str = STANDARD, *, encoding: str | None = None) -> None:
    """List every fault of a treebank, and sum it up.

    usage: tridep check FILE [--encoding E]

    With no FILE, or -, it reads standard input. The exit status is 1 if there is a fault.

      --encoding E  the encoding of FILE, if it is not UTF-8
    """
    check_inputs(file, encoding=encoding)
    census, first, faults = Census(), "", 0

    def report(fault: str) -> None:
        nonlocal first, faults
        first, faults = first or fault, faults + 1
        show_result(printable(fault))

    for sentence in stream_treebank(file, encoding=encoding, on_fault=report):
        for fault in tree_faults(sentence):
            report(fault)
        census.add(sentence)
    show_result("\n" * bool(faults) + table([*_summary(census), ("faults", f"{faults:,}")]))
    if faults:
        raise InputError(first if faults == 1 else f"{faults:,} faults. The first: {first}")


def _summary(census: Census) -> list[tuple[str, object]]:
    counts = {
        "longest sentence": census.longest,
        f"sentences over {limits.SENTENCE_WORDS:,} words": census.overlong,
        "multiword tokens": census.multiword_tokens,
        "empty nodes": census.empty_nodes,
        "blank heads": census.blank_heads,
        "sentences with several roots": census.several_roots,
    }
    rows: list[tuple[str, object]] = [
        ("sentences", f"{census.sentences:,}"),
        ("words", f"{census.words:,}"),
        *((name, f"{count:,}") for name, count in counts.items() if count),
    ]
    if census.arcs:
        share = f"{census.crossing_arcs / census.arcs:.2%}"
        where = f"in {census.crossing_sentences:,} of the sentences"
        rows.append(("crossing arcs", f"{census.crossing_arcs:,} ({share}), {where}"))
    return rows + [(name, _labels(labels)) for name, labels in census.labels.items() if labels]


def _labels(labels: Counter[str]) -> str:
    listed = ", ".join(f"{label[:40]} {count}" for label, count in labels.most_common(LABELS_SHOWN))
    return f"{len(labels):,}: {listed}{', ...' * (len(labels) > LABELS_SHOWN)}"
