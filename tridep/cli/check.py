from collections import Counter, defaultdict
from collections.abc import Callable

from tridep import limits
from tridep.cli.inputs import check_inputs
from tridep.cli.messages import QuietFailure, printable, show_result, table
from tridep.dependency.rules.audit import Audit
from tridep.dependency.rules.catalogue import RULES
from tridep.errors import InputError, collecting_warnings, warn
from tridep.formats.conll import read_conll
from tridep.formats.faults import tree_faults
from tridep.formats.files import STANDARD, source_name
from tridep.formats.reading import open_input, read_with_pauses, refuse_text, treebank_files
from tridep.metrics.census import Census
from tridep.sentence import Sentence, locate

LABELS_SHOWN = 60
LINES_SHOWN = 50  # for each kind of repair or breach


def check(file: str = STANDARD, *more: str, encoding: str | None = None) -> None:
    """List every fault of a treebank and every repair, and sum it up.

    usage: tridep check FILE|FOLDER... [--encoding E]

    With no FILE, or -, it reads standard input. The exit status is 1 if there is a fault.
    A breach of UD's rules is no fault, and gets a note.

      --encoding E  the encoding of the files that are not UTF-8
    """
    files = treebank_files([file, *more])
    check_inputs(*files, encoding=encoding)
    census, audit, first, faults = Census(), Audit(1 + LINES_SHOWN), "", 0

    def report(fault: str) -> None:
        nonlocal first, faults
        first, faults = first or fault, faults + 1
        show_result(printable(fault))

    try:
        repairs = [each for path in files for each in _read(path, encoding, census, audit, report)]
        for note, _ in repairs:
            show_result(printable(f"repaired: {note}"))
        for note, _ in (breaches := _breaches(audit)):
            show_result(printable(f"note: {note}"))
        totals = [
            (name, f"{sum(count for _, count in notes):,}")
            for name, notes in (("repairs", repairs), ("breaches of rules", breaches))
            if notes
        ]
        rows = [*_summary(census), *totals, ("faults", f"{faults:,}")]
        show_result("\n" * bool(faults or totals) + table(rows))
    except BrokenPipeError:
        if faults:
            raise QuietFailure from None
    if faults:
        raise InputError(first if faults == 1 else f"{faults:,} faults. The first: {first}")


def _read(
    path: str, encoding: str | None, census: Census, audit: Audit, report: Callable[[str], None]
) -> list[tuple[str, int]]:
    """Count a file and report its faults. Returns a note on each kind of repair, and its count."""
    (found, blocks), source = open_input(path, "auto", encoding), source_name(path)
    refuse_text(blocks, found, source)
    repairs: dict[str, list[int]] = defaultdict(list)
    is_conll = found.startswith("conll")
    items = (
        read_conll(blocks, source, report, on_repair=lambda line, what: repairs[what].append(line))
        if is_conll
        else read_with_pauses(blocks, found, source, report)
    )
    with collecting_warnings() as warnings:
        for sentence in (item for item in items if isinstance(item, Sentence)):
            for fault in (faults := list(tree_faults(sentence))):
                report(fault)
            if not faults:
                audit.add(sentence)
            census.add(sentence)
    for warning in warnings:
        warn(warning)
    if is_conll:
        return [(_repair(source, what, lines), len(lines)) for what, lines in repairs.items()]
    return [(warning, 1) for warning in warnings]


def _repair(source: str, what: str, lines: list[int]) -> str:
    first, *rest = lines
    listed = ", ".join(map(str, rest[:LINES_SHOWN]))
    more = f" and {len(rest) - LINES_SHOWN:,} more" * (len(rest) > LINES_SHOWN)
    also = f" Also at line{'s' * (len(rest) > 1)} {listed}{more}." * bool(rest)
    return f"{source}, line {first}: {what}{also}"


def _breaches(audit: Audit) -> list[tuple[str, int]]:
    """A note on each rule, and its count. Outside UD, only on the rules that the treebank keeps."""
    audit.finish()
    kept, is_universal, notes = audit.kept(), audit.is_universal(), []
    for name, count in (+audit.breaches).most_common():
        if is_universal or name in kept:
            first, *rest = (locate(*place) for place in audit.places[name])
            source = first.rpartition(", line ")[0]
            listed = ", ".join(place.removeprefix(f"{source}, line ") for place in rest)
            more = f" and {count - 1 - len(rest):,} more" * (count > 1 + len(rest))
            also = f" Also at line{'s' * (len(rest) > 1)} {listed}{more}." * bool(rest)
            unkept = " Training will leave this rule out." * (name not in kept)
            notes.append((f"{first}: {RULES[name].breach} ({name}).{also}{unkept}", count))
    return notes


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
