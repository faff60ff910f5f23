"""Whole SVG and HTML documents, which need no script and no other file."""

from __future__ import annotations

from collections.abc import Iterable
from math import ceil

from tridep.display import content
from tridep.display.arcs import draw_arcs
from tridep.display.canvas import COLOURS, FONTS, Canvas, markup, paint
from tridep.display.phrases import draw_phrases
from tridep.sentence import Sentence, checked

_MARGIN = 20
# Scoped by class, since the style of an inline SVG applies to the whole page around it.
_DARK_STYLE = "@media (prefers-color-scheme:dark){{{}}}".format(
    "".join(
        f".tridep .{part}-{name}{{{part}:{dark}}}"
        for name, (_, dark) in COLOURS.items()
        for part in ("fill", "stroke")
    )
)
_PAGE_COLOURS = {"page": ("#f3f5f8", "#0d1117"), "edge": ("#dde2ea", "#2b333e"), **COLOURS}
_LIGHT, _DARK = (
    ";".join(f"--{name}:{pair[side]}" for name, pair in _PAGE_COLOURS.items()) for side in (0, 1)
)
_PAGE_START = f"""<!DOCTYPE html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Trees</title>
<style>
:root {{ color-scheme: light dark; {_LIGHT} }}
@media (prefers-color-scheme: dark) {{ :root {{ {_DARK} }} }}
body {{ margin: 24px; background: var(--page); color: var(--ink); font: 15px/1.5 {FONTS} }}
figure {{ margin: 0 0 20px; background: var(--paper); border: 1px solid var(--edge);
  border-radius: 10px; break-inside: avoid }}
figcaption {{ padding: 12px 20px; border-bottom: 1px solid var(--edge); overflow-wrap: anywhere }}
figcaption small {{ display: block; color: var(--faint) }}
figure div {{ overflow-x: auto }}
svg {{ display: block }}
@media print {{ svg {{ max-width: 100%; height: auto }} }}
{_DARK_STYLE}
</style>
</head>
<body>
"""


def to_svg(sentences: Sentence | Iterable[Sentence]) -> str:
    """One picture of a sentence, or of several, one below another."""
    return _svg(_listed(sentences), f"<style>{_DARK_STYLE}</style>")


def to_html(sentences: Sentence | Iterable[Sentence]) -> str:
    """One page with the text and the picture of each sentence."""
    figures = []
    for number, sentence in enumerate(_listed(sentences), 1):
        name = sentence.comment("sent_id") or str(number)
        figures.append(
            f'<figure dir="{"rtl" if content.is_right_to_left(sentence) else "ltr"}">\n'
            f"<figcaption><small><bdi>{markup(name)}</bdi></small>{markup(sentence.text)}"
            f"</figcaption>\n<div>{_svg([sentence])}</div>\n</figure>\n"
        )
    return f"{_PAGE_START}{''.join(figures)}</body>\n</html>\n"


def _listed(sentences: Sentence | Iterable[Sentence]) -> list[Sentence]:
    return list(map(checked, [sentences] if isinstance(sentences, Sentence) else sentences))


def _draw(sentence: Sentence) -> Canvas:
    if sentence.tree is None:
        return draw_arcs(sentence)
    return draw_phrases(content.unwrapped(sentence.tree), content.is_right_to_left(sentence))


def _svg(sentences: list[Sentence], style: str = "") -> str:
    canvases = [_draw(sentence) for sentence in sentences]
    width = ceil(max((canvas.width for canvas in canvases), default=0)) + 2 * _MARGIN
    lines = []
    y = 0
    for canvas in canvases:
        x = width - _MARGIN - canvas.width if canvas.mirrored else _MARGIN
        lines += [f'<g transform="translate({x:.1f} {y + _MARGIN})">', *canvas.elements, "</g>"]
        y += ceil(canvas.height) + 2 * _MARGIN
    height = y or 2 * _MARGIN
    summary = markup(sentences[0].text) if len(sentences) == 1 else f"{len(sentences)} trees"
    start = (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="tridep" width="{width}" '
        f'height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="{summary}" '
        f'font-family="{FONTS}" text-anchor="middle" direction="ltr" stroke-width="1.3">{style}'
    )
    paper = f'<rect width="{width}" height="{height}" rx="10" {paint("fill", "paper")}/>'
    return "\n".join([start, paper, *lines, "</svg>\n"])
