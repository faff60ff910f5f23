"""Trees in box-drawing characters, one word to a line, so that any length fits."""

from __future__ import annotations

from tridep.display import content
from tridep.display.content import visible
from tridep.sentence import Sentence
from tridep.tree import Tree

# The room that a drawing takes is its rows times its width, so the width has bounds.
MOST_BARS = 100
WIDEST_PHRASES = 1_000
WIDEST_PADDED = 100
_DOUBTFUL = "\x1b[35m{}\x1b[0m"  # magenta

# By whether a line comes in from the left, and the bar goes on above and below.
_JOINTS = {
    (False, False, True): "╭",
    (False, True, False): "╰",
    (False, True, True): "├",
    (True, False, True): "┬",
    (True, True, False): "┴",
    (True, True, True): "┼",
}


def to_text(sentence: Sentence | Tree, *, colour: bool = False) -> str:
    """The tree for a terminal, without a final line end. `colour` is for doubtful arcs."""
    sentence = content.as_sentence(sentence)
    if sentence.tree is not None:
        return "\n".join(_phrase_lines(content.unwrapped(sentence.tree)))
    return "\n".join(_dependency_lines(sentence, colour))


def _dependency_lines(sentence: Sentence, colour: bool) -> list[str]:
    heads, notes = _forest(sentence.heads)
    labels = [f" {visible(label)} " if label else "" for label in content.labels(sentence)]
    forms = _pad([visible(form) for form in sentence.forms], " ")
    tags = _pad([visible(tag) for tag in content.tags(sentence)], " ")
    branches = _branches(heads) or _numbers(sentence.heads)
    rows = zip(branches, _pad(labels, "─"), forms, tags, content.doubts(sentence), notes)
    lines = []
    for branch, label, form, tag, doubt, note in rows:
        remarks = " ".join(filter(None, [doubt and f"{doubt} sure", note]))
        text = f"{label}─ {form}  {tag}  {remarks}".rstrip(" ")
        lines.append(branch + (_DOUBTFUL.format(text) if doubt and colour else text))
    return lines


def _forest(given: list[int | None]) -> tuple[list[int | None], list[str]]:
    """The heads without those that no tree can hold, and a note in place of each of them."""
    heads, notes = list(given), [""] * len(given)
    reached_from = [0] * (len(given) + 1)
    for start in range(1, len(given) + 1):
        word: int | None = start
        while word and not reached_from[word]:
            reached_from[word] = start
            head = heads[word - 1]
            if head and not 0 < head <= len(given):
                heads[word - 1], notes[word - 1] = None, f"(head {head} is out of range)"
            elif head and reached_from[head] == start:
                heads[word - 1], notes[word - 1] = None, f"(head {head} closes a cycle)"
            word = heads[word - 1]
    return heads, notes


def _numbers(heads: list[int | None]) -> list[str]:
    """Each word's number and its head's, in place of lines."""
    width = len(str(len(heads)))
    shown = ("_" if head is None else head for head in heads)
    return [f"{word:{width}} ← {head:>{width}} ─" for word, head in enumerate(shown, 1)]


def _branches(heads: list[int | None]) -> list[str] | None:
    """Each head has one upright bar, with a line to each dependent. None if that is too wide."""
    dependents: list[list[int]] = [[] for _ in heads]
    for word, head in enumerate(heads):
        if head:
            dependents[head - 1].append(word)
    downwards = [word for word, head in enumerate(heads) if not head]
    for word in downwards:
        downwards += dependents[word]

    # A bar stands left of all bars so far in its rows, its dependents' among them.
    bars: list[tuple[int, range, int]] = []
    taken = [0] * len(heads)
    for word in reversed(downwards):
        if dependents[word]:
            top, end = min(word, dependents[word][0]), max(word, dependents[word][-1]) + 1
            level = max(taken[top:end]) + 1
            if level > MOST_BARS:
                return None
            taken[top:end] = [level] * (end - top)
            bars.append((word, range(top, end), level))

    width = 2 * max(taken, default=0) + 2
    grid = [["─" if head == 0 else " "] * width for head in heads]
    for word, rows, level in reversed(bars):
        column = width - 2 * level
        for row in rows:
            grid[row][column] = "│"
        for row in (word, *dependents[word]):
            entered = row == word and heads[word] is not None
            joint = _JOINTS[entered, row > rows[0], row < rows[-1]]
            grid[row][column:] = joint.ljust(width - column, "─")
    return ["".join(row) for row in grid]


def _phrase_lines(tree: Tree) -> list[str]:
    branches, tags, words = [], [], []
    stack: list[tuple[Tree | str, str, str]] = [(tree, "", "")]  # with its line and the next one
    while stack:
        node, line, below = stack.pop()
        if len(line) > WIDEST_PHRASES:
            return [visible(str(tree))]
        if isinstance(node, str):
            node = Tree("", [node])
        label = visible(node.label)
        if node.word is not None or not node.children:
            branches.append(line)
            tags.append(label)
            words.append(visible(node.word or ""))
            continue
        line += f" {label} " if label else ""
        below += " " * (_width(label) + 2) if label else ""
        last = len(node.children) - 1
        for index in range(last, -1, -1):
            if index == 0:
                start = line + ("─┬─" if last else "─")
            else:
                start = below + (" ╰─" if index == last else " ├─")
            rest = " │ " if index < last else "   " if last else " "
            stack.append((node.children[index], start, below + rest))
    rows = zip(_pad(branches, "─", WIDEST_PHRASES), _pad(tags, " "), words)
    return [f"{branch} {tag}  {word}".removeprefix(" ") for branch, tag, word in rows]


def _pad(cells: list[str], fill: str, most: int = WIDEST_PADDED) -> list[str]:
    """A cell wider than `most` juts out."""
    widths = [_width(cell) for cell in cells]
    widest = max((width for width in widths if width <= most), default=0)
    return [cell + fill * (widest - width) for cell, width in zip(cells, widths)]


def _width(text: str) -> int:
    from rich.cells import cell_len  # not at the top: parsing must not pay for it

    return cell_len(text)
