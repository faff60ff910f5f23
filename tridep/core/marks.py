"""The classes of punctuation marks and symbols, by their Unicode categories and names."""

from unicodedata import category, name, normalize

# Where a treebank has no mark of a class, the next that may stand in. A symbol has none.
NEXT_CLASSES = {
    "quote": ("opening quote", "dash", "comma"),
    "opening quote": ("opening bracket", "dash", "comma"),
    "closing quote": ("closing bracket", "dash", "comma"),
    "opening bracket": ("opening quote", "quote", "dash", "comma"),
    "closing bracket": ("closing quote", "quote", "dash", "comma"),
    "dash": ("hyphen", "colon", "comma"),
    "hyphen": ("dash", "comma"),
    "ellipsis": ("full stop", "comma"),
    "question mark": ("exclamation mark", "full stop", "comma"),
    "exclamation mark": ("question mark", "full stop", "comma"),
    "semicolon": ("colon", "comma"),
    "colon": ("semicolon", "comma"),
    "comma": ("semicolon", "full stop"),
    "full stop": ("comma",),
}
_SIGNS = "%‰‱٪§¶#&@†‡*′″/\\_"  # punctuation to Unicode, though they stand for words
EMOJI_SELECTOR = "\ufe0f"  # it shows the sign before it as a picture
_BY_NAME = {
    "INVERTED": "opening quote",
    "QUESTION": "question mark",
    "INTERROBANG": "question mark",
    "EXCLAMATION": "exclamation mark",
    "SEMICOLON": "semicolon",
    "COLON": "colon",
    "FULL STOP": "full stop",
    "DANDA": "full stop",
    "BULLET": "dash",
}


def class_of(mark: str) -> str:
    """That of its first character, as a rule. Wide and small forms count as the usual ones."""
    mark = mark if mark[0] in _SIGNS else normalize("NFKC", mark).strip() or mark
    first, kind, title = mark[0], category(mark[0]), name(mark[0], "")
    if EMOJI_SELECTOR in mark:
        return "symbol"
    if first in "\"'`":
        return "quote"
    if first in _SIGNS or kind[0] != "P":
        return {"Sc": "currency", "Sm": "operator"}.get(kind, "symbol")
    if mark.startswith(".."):
        return "ellipsis"
    if kind == "Pd":
        return "hyphen" if "HYPHEN" in title and len(mark) == 1 else "dash"
    if kind in ("Pi", "Ps", "Pf", "Pe"):
        is_quote = kind in ("Pi", "Pf") or "QUOTATION" in title or "CORNER" in title
        side = "opening" if kind in ("Pi", "Ps") else "closing"
        return f"{side} {'quote' if is_quote else 'bracket'}"
    return next((found for word, found in _BY_NAME.items() if word in title), "comma")


def classes_for(mark: str) -> tuple[str, ...]:
    """The classes whose marks may stand in for it, the best first."""
    own = class_of(mark)
    # Languages turn their quotes in different ways, so one without a direction is safest.
    return ("quote",) * own.endswith(" quote") + (own, *NEXT_CLASSES.get(own, ()))


def is_symbol(mark: str) -> bool:
    return class_of(mark) not in NEXT_CLASSES
