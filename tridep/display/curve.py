"""A learning curve: how scores grow with the number of trees."""

from collections.abc import Sequence
from math import ceil, floor, log
from typing import NamedTuple

from tridep.display.canvas import Canvas, Font, Point
from tridep.display.pages import svg_file

BAR_CELLS = 40  # for a score of 100
_EIGHTHS = " ▏▎▍▌▋▊▉"
_COLOURS = ("label", "accent", "right")
_TICK, _NAME = Font(12, "faint"), Font(13, "ink", 600)
_LEFT, _RIGHT, _TOP, _BOTTOM = 40, 540, 10, 310


class Series(NamedTuple):
    title: str
    means: Sequence[float]
    spreads: Sequence[float]


def curve_text(trees: Sequence[int], series: Sequence[Series]) -> str:
    """A row for each size, with a bar for the first series."""
    lines = [f"{'Trees':>7}" + "".join(f"{each.title:>13}" for each in series)]
    for i, count in enumerate(trees):
        cells = "".join(f"{f'{s.means[i]:.1f} ± {s.spreads[i]:.1f}':>13}" for s in series)
        whole, part = divmod(round(series[0].means[i] / 100 * BAR_CELLS * 8), 8)
        lines.append(f"{count:7,}{cells}  {'█' * whole}{_EIGHTHS[part]}".rstrip())
    return "\n".join(lines)


def curve_svg(trees: Sequence[int], series: Sequence[Series]) -> str:
    """Each doubling of the trees is as wide as the last. The bands are the spreads."""
    edges = [m + side * d for s in series for m, d in zip(s.means, s.spreads) for side in (-1, 1)]
    step = next(
        step for step in (1, 2, 5, 10, 20) if max(edges) - min(edges) <= 8 * step or step > 10
    )
    low = max(0, min(100 - step, step * floor(min(edges) / step)))
    high = min(100, max(low + step, step * ceil(max(edges) / step)))
    span = log(trees[-1] / trees[0]) or 1
    xs = [_LEFT + 20 + (_RIGHT - _LEFT - 40) * log(count / trees[0]) / span for count in trees]

    def y(score: float) -> float:
        return _BOTTOM - (_BOTTOM - _TOP) * (min(max(score, low), high) - low) / (high - low)

    def points(each: Series, side: int) -> list[Point]:
        return [(x, y(m + side * d)) for x, m, d in zip(xs, each.means, each.spreads)]

    canvas = Canvas(_RIGHT + 84, _BOTTOM + 50, mirrored=False)
    for score in range(low, high + 1, step):
        canvas.line([(_LEFT, y(score)), (_RIGHT, y(score))], "edge")
        canvas.text(_LEFT - 20, y(score), str(score), _TICK)
    for x, count in zip(xs, trees):
        canvas.text(x, _BOTTOM + 18, f"{count:,}", _TICK)
    canvas.text(
        (_LEFT + _RIGHT) / 2, _BOTTOM + 42, "Trees to learn from", _NAME._replace(weight=400)
    )
    taken = -_NAME.size  # the height of the last name, so that none overlap
    for each, colour in sorted(zip(series, _COLOURS), key=lambda pair: -pair[0].means[-1]):
        canvas.shade(points(each, 1) + points(each, -1)[::-1], colour)
        canvas.plot(points(each, 0), colour)
        taken = max(round(y(each.means[-1])), taken + _NAME.size + 3)
        name = f"{each.title} {each.means[-1]:.1f}"
        canvas.text(_RIGHT + 44, taken, name, _NAME._replace(colour=colour))
    return svg_file([canvas], f"{series[0].title} by the number of trees")
