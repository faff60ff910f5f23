"""One page on a system's errors: its scores, what it confuses, and its worst sentences."""

from collections.abc import Iterable, Sequence

from tridep.display import content
from tridep.display.arcs import draw_arcs_against, draw_marked_arcs
from tridep.display.canvas import Canvas, markup
from tridep.display.pages import figure, page
from tridep.display.phrases import draw_phrases
from tridep.metrics.attachment import Comparison
from tridep.metrics.confusions import Confusion
from tridep.metrics.mistakes import Marked, Mistakes
from tridep.metrics.phrase_comparison import PhraseComparison
from tridep.metrics.scores import (
    CONFUSION_TITLES,
    CONFUSIONS_SHOWN,
    PhraseScores,
    Scores,
    tested,
    titles,
)

WORST_SHOWN = 20
_STYLE = """
h1 { margin: 0; font-size: 22px; overflow-wrap: anywhere }
h2 { margin: 28px 0 4px; font-size: 18px }
p { margin: 0 0 12px; color: var(--faint) }
.right { color: var(--right) }
.wrong { color: var(--wrong) }
.cards { display: flex; flex-wrap: wrap; gap: 16px; align-items: start }
.cards div { padding: 10px 12px; background: var(--paper); border: 1px solid var(--edge);
  border-radius: 10px; overflow-x: auto }
table { border-collapse: collapse; font-size: 14px; font-variant-numeric: tabular-nums }
caption { padding: 0 8px; text-align: left; font-weight: 600 }
th { color: var(--faint); font-weight: 400 }
th, td { padding: 3px 8px; text-align: left }
td { border-top: 1px solid var(--edge) }
.number { text-align: right; white-space: nowrap }
"""


def to_report(
    title: str,
    scores: Scores | PhraseScores,
    comparison: Comparison | PhraseComparison,
    sentences: int,
) -> str:
    confused = {kind: found for kind, found in comparison.confusions().items() if found}
    worst = comparison.mistakes(WORST_SHOWN)
    unit = "brackets" if isinstance(scores, PhraseScores) else "words"
    body = [
        f"<h1>{markup(title)}</h1>",
        "<h2>Scores</h2>",
        f"<p>On {sentences:,} sentence{'s' * (sentences != 1)}. ± is half of a 95% interval.</p>",
        _cards([_scores(scores, comparison.margins()), *_breakdown(scores)]),
        "<h2>Commonest confusions</h2>",
        _cards(map(_confusions, confused, confused.values())) if confused else "<p>None.</p>",
        "<h2>Worst sentences</h2>",
        "<p>Those with the most mistakes for their length. Where the trees differ, the "
        '<b class="right">gold tree, above, is green</b>, and the '
        '<b class="wrong">system\'s, below, is red</b>.</p>'
        if worst
        else "<p>None has a mistake.</p>",
        *(_figure(mistakes, unit) for mistakes in worst),
    ]
    return page(title, "\n".join(body) + "\n", _STYLE)


def _scores(scores: Scores | PhraseScores, margins: dict[str, float]) -> str:
    rows = []
    for name, title in titles(scores).items():
        score = getattr(scores, name)
        rows.append([title, f"{score:.2f}", f"± {margins[name]:.1f}" if name in margins else ""])
        if scores.against:
            other = getattr(scores.against, name)
            rows[-1] += [f"{other:.2f}", f"{score - other:+.2f}"]
    if not scores.against:
        return _table("", ["", "System", ""], rows, range(1, 3))
    rows.append([f"p-value of {tested(scores)}", "", "", "", f"{scores.p_value:.4f}"])
    return _table("", ["", "System", "", "Against", "Change"], rows, range(1, 5))


def _breakdown(scores: Scores | PhraseScores) -> list[str]:
    if isinstance(scores, PhraseScores) or not scores.breakdown:
        return []
    rows = [
        [name, f"{g.gold:,}", f"{g.system:,}", *(f"{x:.1f}" for x in (g.precision, g.recall, g.f1))]
        for name, g in scores.breakdown.items()
    ]
    return [_table("", ["", "Gold", "System", "Precision", "Recall", "F1"], rows, range(1, 6))]


def _confusions(kind: str, found: list[Confusion]) -> str:
    rows = [
        [each.gold, each.system, f"{each.count:,}", f"{each.share:.1f}", ", ".join(each.examples)]
        for each in found[:CONFUSIONS_SHOWN]
    ]
    heads = ["Gold", "System", "Count", "% of gold", "As in"]
    return _table(CONFUSION_TITLES[kind], heads, rows, range(2, 4))


def _table(caption: str, heads: list[str], rows: Iterable[list[str]], numbers: range) -> str:
    def row(cells: Sequence[str], tag: str) -> str:
        return "<tr>{}</tr>\n".format(
            "".join(
                "<{0}{1}>{2}</{0}>".format(tag, ' class="number"' * (i in numbers), markup(cell))
                for i, cell in enumerate(cells)
            )
        )

    top = f"<caption>{caption}</caption>\n" * bool(caption) + row(heads, "th")
    return f"<table>\n{top}{''.join(row(cells, 'td') for cells in rows)}</table>"


def _cards(tables: Iterable[str]) -> str:
    return f'<div class="cards">{"".join(f"<div>{table}</div>" for table in tables)}</div>'


def _figure(mistakes: Mistakes, unit: str) -> str:
    gold, system = mistakes.gold, mistakes.system
    is_paired = [each.sentence.forms for each in system] == [gold.sentence.forms]
    if is_paired and unit != "brackets":
        canvases = [draw_arcs_against(gold, system[0])]
    else:
        canvases = [_draw(gold, "right", unit), *(_draw(each, "wrong", unit) for each in system)]
    names = [f"Sentence {mistakes.number:,}", gold.sentence.comment("sent_id")]
    names.append(f"{mistakes.wrong:,} of {mistakes.total:,} {unit} wrong")
    return figure(gold.sentence, " · ".join(filter(None, names)), canvases)


def _draw(marked: Marked, colour: str, unit: str) -> Canvas:
    sentence = marked.sentence
    if sentence.tree is None or unit != "brackets":
        return draw_marked_arcs(marked, colour)
    mirrored = content.is_right_to_left(sentence)
    return draw_phrases(content.unwrapped(sentence.tree), mirrored, marked, colour)
