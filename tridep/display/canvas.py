"""SVG elements, their colours, and the room that text takes."""

from __future__ import annotations

from dataclasses import dataclass, field
from html import escape
from typing import NamedTuple
from unicodedata import category, east_asian_width

from tridep.display.content import visible

FONTS = "system-ui, 'Segoe UI', 'Noto Sans', Helvetica, Arial, sans-serif"
COLOURS = {  # on light and on dark paper
    "paper": ("#ffffff", "#161b22"),
    "ink": ("#1c2430", "#e6edf3"),
    "faint": ("#667080", "#9aa5b4"),
    "edge": ("#dde2ea", "#2b333e"),
    "line": ("#8c99ab", "#6b788a"),
    "label": ("#1d5fc2", "#79b8ff"),
    "accent": ("#b8430f", "#ffa66b"),
    "right": ("#0f7a3d", "#56d364"),
    "wrong": ("#d1153f", "#ff7b8a"),
    "doubt": ("#b01aa5", "#f08ae6"),
}
# Marks differ in their strokes too, for those who cannot tell the colours apart.
_MARKS = {
    "right": ' stroke-width="2.2"',
    "wrong": ' stroke-width="2.2"',
    "doubt": ' stroke-width="1.8" stroke-dasharray="5 3"',
}
Point = tuple[float, float]


class Font(NamedTuple):
    size: int
    colour: str
    weight: int = 400

    def width(self, text: str) -> float:
        """A generous guess, since the viewer picks the typeface."""
        return self.size * sum(map(_ems, visible(text))) * (1.1 if self.weight > 400 else 1)


WORD = Font(17, "ink")
TAG = Font(11, "faint")


def marked_font(font: Font, colour: str) -> Font:
    return Font(font.size, colour, 600 if colour in _MARKS else font.weight)


@dataclass
class Canvas:
    """A drawing whose x runs in reading order, so that right-to-left text mirrors it.

    Light colours are attributes, which every viewer honours. Classes switch them to dark ones.
    """

    width: float
    height: float
    mirrored: bool
    elements: list[str] = field(default_factory=list)

    def text(self, x: float, y: float, text: str, font: Font, tip: str = "") -> None:
        """Centre `text` on the point. `tip` shows under the pointer."""
        if not text:
            return
        options = f' font-weight="{font.weight}"' if font.weight != 400 else ""
        if self.mirrored and font.size == WORD.size:
            options += ' direction="rtl"'
        element = (
            f'<text x="{self._x(x)}" y="{y + 0.35 * font.size:.1f}" font-size="{font.size}" '
            f"{paint('fill', font.colour)}{options}>{markup(text)}</text>"
        )
        self.elements.append(f"<g><title>{markup(tip)}</title>{element}</g>" if tip else element)

    def label(self, x: float, y: float, text: str, font: Font) -> None:
        """Text that interrupts the line beneath it."""
        if text:
            right, left = (x + side * (font.width(text) / 2 + 2) for side in (1, -1))
            self._shape([(left, y - 7), (right, y - 7), (right, y + 7), (left, y + 7)], "paper")
            self.text(x, y - 1, text, font)

    def line(self, points: list[Point], colour: str, over_others: bool = False) -> None:
        """Level and upright strokes through `points`, with round corners."""
        steps = [f"M{self._point(points[0])}"]
        for before, corner, after in zip(points, points[1:], points[2:]):
            enter, leave = self._point(_near(corner, before)), self._point(_near(corner, after))
            steps.append(f"L{enter}Q{self._point(corner)} {leave}")
        path = f'<path d="{"".join(steps)}L{self._point(points[-1])}" fill="none"'
        if over_others:
            self.elements.append(f'{path} {paint("stroke", "paper")} stroke-width="6"/>')
        self.elements.append(f"{path} {paint('stroke', colour)}{_MARKS.get(colour, '')}/>")

    def arrowhead(self, x: float, y: float, colour: str, up: int = 1) -> None:
        back = y - 8 * up
        self._shape([(x, y), (x - 3.5, back), (x, y - 6.5 * up), (x + 3.5, back)], colour)

    def plot(self, points: list[Point], colour: str) -> None:
        """Dots, with straight strokes between them."""
        path = f'<path d="M{"L".join(map(self._point, points))}" fill="none" stroke-width="2"'
        self.elements.append(f"{path} {paint('stroke', colour)}/>")
        self.elements += [
            f'<circle cx="{self._x(x)}" cy="{y:.1f}" r="3.5" {paint("fill", colour)}/>'
            for x, y in points
        ]

    def shade(self, points: list[Point], colour: str) -> None:
        self._shape(points, colour, ' opacity="0.16"')

    def _shape(self, points: list[Point], colour: str, options: str = "") -> None:
        outline = "L".join(map(self._point, points))
        self.elements.append(f'<path d="M{outline}Z" {paint("fill", colour)}{options}/>')

    def _x(self, x: float) -> str:
        return f"{self.width - x if self.mirrored else x:.1f}"

    def _point(self, point: Point) -> str:
        return f"{self._x(point[0])} {point[1]:.1f}"


def markup(text: str) -> str:
    """Users' text, safe inside an element or an attribute."""
    return escape(visible(text))


def paint(part: str, colour: str) -> str:
    """Attributes that colour an element's `fill` or `stroke`."""
    return f'{part}="{COLOURS[colour][0]}" class="{part}-{colour}"'


def _near(corner: Point, other: Point) -> Point:
    """Where the rounding of `corner` meets the stroke towards `other`."""
    dx, dy = other[0] - corner[0], other[1] - corner[1]
    share = min(0.5, 9 / (abs(dx) + abs(dy) or 1))
    return corner[0] + dx * share, corner[1] + dy * share


def _ems(character: str) -> float:
    if category(character) in ("Mn", "Me", "Cf"):
        return 0
    if east_asian_width(character) in "WF":
        return 1.25 if category(character) == "So" else 1
    if character in "fijlrtI.,:;!|'`()- ":
        return 0.36
    if character in "mwMW@%—…жмфшщыюЖМФШЩЫЮ":
        return 0.95
    if "\u0900" <= character <= "\u109f":  # Indic letters run wide
        return 0.85
    return 0.72 if character.isupper() else 0.61
