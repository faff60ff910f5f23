"""Telling treebanks from text by their first lines. In doubt, it is a treebank."""

import re
from collections.abc import Iterator
from itertools import chain

HEAD_CHARACTERS = 1 << 16
HEAD_LINES = 25
LINE_CHARACTERS = 1_000  # enough of a line to judge it by

EXTENSIONS = {
    ".conllu": "conllu",
    ".conllup": "conllu",
    ".cupt": "conllu",
    ".conll": "conllx",
    ".conllx": "conllx",
    ".mrg": "brackets",
    ".ptb": "brackets",
    ".json": "json",
    ".jsonl": "json",
}
JSON = re.compile(r'\s*(?:\[\s*)?\{\s*"\w+"\s*:')
CONLL_LINE = re.compile(
    r"""
      "?\#\s*(?:sent_id|global\.columns)\s*=
    | "?\d[-.\d]*+"?\t[^\t]*+(?:(?:\t[^\t ]++){4}|\t_(?:\t|$))   # an ID and more columns
    | "?\d[-.\d]*+"?[ ,;]\s*+\S.*?[\s,;]"?_"?[\s,;](?:.*[\s,;])?"?(?:_|\d+)\b   # without tabs
    | .*\t_\t(?:.*\t)?_(?:\t|$)                                    # two blanks, whatever the ID
    """,
    re.VERBOSE,
)
COLUMNS_LINE = re.compile(  # telling only if most lines are like this
    r"\d+\s+(?:\S+\s+){5}\d+(?:\s+\S+){1,3}$|\S+\t\S+\t\d+(?:\t\S+)?$|\d+(?:\t[^\t ]+){2,}$"
)
NO_COMMENT = re.compile(r"(?:^|[\r\n])[^#\s]")
BLANK_END = re.compile(r"\n\r?\n\Z")
OPENING = re.compile(r"\(\s*+([^\s()]*+)\s*+\(")
TAGGED_WORD = re.compile(r"\([^\s()]++\s++[^\s()]++\s*+(?:\)\s*+(?:[()]|$)|$)")
MARKUP_AROUND_A_TREE = re.compile(r"^(?:<[^<>]*>\s*)+(?=\()|(?<=\))(?:\s*<[^<>]*>)+$")
WORD_AFTER_BRACKET = re.compile(r"\)\s*+[^\s()]")


def detect(blocks: Iterator[str], extension: str) -> tuple[str, Iterator[str]]:
    """The format, and `blocks` from their start again."""
    seen, head = [], ""
    for block in blocks:
        seen.append(block)
        head = (head + block).lstrip()
        if len(head) >= HEAD_CHARACTERS or (not block and _awaits_answer(head)):
            break
    found = _by_content(head[:HEAD_CHARACTERS]) or EXTENSIONS.get(extension, "text")
    return found, chain(seen, blocks)


def _awaits_answer(head: str) -> bool:
    """Whether a pipe that paused here has sent more than comments or the start of a tree."""
    if head.startswith("(") and head.count("(") > head.count(")") and not BLANK_END.search(head):
        return False
    return head.endswith(("\n", "\r")) and bool(NO_COMMENT.search(head) or BLANK_END.search(head))


def _by_content(head: str) -> str | None:
    if JSON.match(head):
        return "json"
    lines = [line.strip()[:LINE_CHARACTERS] for line in re.split(r"[\r\n]+", head)]
    comments = [line for line in lines if line.startswith("#")][:HEAD_LINES]
    lines = [line for line in lines if line and not line.startswith("#")][:HEAD_LINES]
    bare = [MARKUP_AROUND_A_TREE.sub("", line) for line in lines]
    if any(_opens_tree(" ".join(bare[i : i + 8]), i == 0) for i in range(len(bare))):
        return "brackets"
    if any(map(CONLL_LINE.match, lines + comments)):
        return "conllu"
    if 2 * sum(bool(COLUMNS_LINE.match(line)) for line in lines) > len(lines):
        return "conllu"
    return None


def _opens_tree(text: str, is_first: bool) -> bool:
    text = text.replace("(())", "(X (X x))")  # the Berkeley parser's failure
    opening = OPENING.match(text)
    if not opening:
        return is_first and bool(re.fullmatch(r"(?:\([A-Z]+ [^\s()]+\)\s*)+", text))
    is_label = opening[1].isupper()
    if is_label and is_first and re.match(r"[A-Z]", text[opening.end() :]):
        return True
    tagged = len(TAGGED_WORD.findall(text))
    return tagged > (1 if is_label or not opening[1] else 3) * len(WORD_AFTER_BRACKET.findall(text))
