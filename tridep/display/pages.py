"""Whole SVG and HTML documents, which need no script and no other file."""

from __future__ import annotations

from collections.abc import Iterable
from math import ceil

from tridep.display import content
from tridep.display.arcs import draw_arcs
from tridep.display.canvas import COLOURS, FONTS, Canvas, markup, paint
from tridep.display.phrases import draw_phrases
from tridep.sentence import Sentence
from tridep.tree import Tree

_MARGIN = 20
# Scoped by class, since the style of an inline SVG applies to the whole page around it.
_DARK_STYLE = "@media (prefers-color-scheme:dark){{{}}}".format(
    "".join(
        f".tridep .{part}-{name}{{{part}:{dark}}}"
        for name, (_, dark) in COLOURS.items()
        for part in ("fill", "stroke")
    )
)
_PAGE_COLOURS = {"page": ("#f3f5f8", "#0d1117"), **COLOURS}
_LIGHT, _DARK = (
    ";".join(f"--{name}:{pair[side]}" for name, pair in _PAGE_COLOURS.items()) for side in (0, 1)
)
_STYLE = f"""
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
"""
Drawable = Sentence | Tree


def to_svg(sentences: Drawable | Iterable[Drawable]) -> str:
    """One picture of a sentence or a tree, or of several, one below another."""
    listed = _listed(sentences)
    summary = listed[0].text if len(listed) == 1 else f"{len(listed)} trees"
    return svg_file(list(map(_draw, listed)), summary)


def to_html(sentences: Drawable | Iterable[Drawable]) -> str:
    """One page with the text and the picture of each sentence."""
    figures = (
        figure(sentence, sentence.comment("sent_id") or str(number), [_draw(sentence)])
        for number, sentence in enumerate(_listed(sentences), 1)
    )
    return page("Trees", "".join(figures))


def page(title: str, body: str, style: str = "") -> str:
    return (
        '<!DOCTYPE html>\n<html>\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f"<title>{markup(title)}</title>\n<style>{_STYLE}{style}</style>\n</head>\n"
        f"<body>\n{body}</body>\n</html>\n"
    )


def figure(sentence: Sentence, name: str, canvases: list[Canvas]) -> str:
    return (
        f'<figure dir="{"rtl" if content.is_right_to_left(sentence) else "ltr"}">\n'
        f"<figcaption><small><bdi>{markup(name)}</bdi></small>{markup(sentence.text)}"
        f"</figcaption>\n<div>{_svg(canvases, sentence.text)}</div>\n</figure>\n"
    )


def svg_file(canvases: list[Canvas], summary: str) -> str:
    return _svg(canvases, summary, f"<style>{_DARK_STYLE}</style>")


def _listed(items: Drawable | Iterable[Drawable]) -> list[Sentence]:
    return list(map(content.as_sentence, [items] if isinstance(items, Drawable) else items))


def _draw(sentence: Sentence) -> Canvas:
    if sentence.tree is None:
        return draw_arcs(sentence)
    return draw_phrases(content.unwrapped(sentence.tree), content.is_right_to_left(sentence))


def _svg(canvases: list[Canvas], summary: str, style: str = "") -> str:
    width = ceil(max((canvas.width for canvas in canvases), default=0)) + 2 * _MARGIN
    lines = []
    y = 0
    for canvas in canvases:
        x = width - _MARGIN - canvas.width if canvas.mirrored else _MARGIN
        lines += [f'<g transform="translate({x:.1f} {y + _MARGIN})">', *canvas.elements, "</g>"]
        y += ceil(canvas.height) + 2 * _MARGIN
    height = y or 2 * _MARGIN
    start = (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="tridep" width="{width}" '
        f'height="{height}" viewBox="0 0 {width} {height}" role="img" '
        f'aria-label="{markup(summary)}" '
        f'font-family="{FONTS}" text-anchor="middle" direction="ltr" stroke-width="1.3">{style}'
    )
    paper = f'<rect width="{width}" height="{height}" rx="10" {paint("fill", "paper")}/>'
    return "\n".join([start, paper, *lines, "</svg>\n"])
