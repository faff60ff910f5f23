"""Users' regular expressions, which may neither hang the search nor fill the memory."""

import re
from collections.abc import Callable
from functools import lru_cache

from tridep.errors import UsageError

MOST_SECONDS = 1.0  # on one value
MOST_COPIES = 100_000
REMEMBERED_VALUES = 1 << 16
REPEAT = re.compile(r"(?<!\\[pPN])\{([\d\s]+)|\)\s*\+")


def whole_value_test(source: str) -> Callable[[str | None], bool]:
    """Raises ValueError for a bad expression. It runs on `regex`, since `re` has no time limit."""
    import regex

    copies = 1
    for repeat in REPEAT.finditer(source):  # compiling copies a group for each required repeat
        copies *= int("".join((repeat[1] or "").split())[:9] or 1) + 1
        if copies > MOST_COPIES:
            raise ValueError("it has too many repeats")
    try:
        compiled = regex.compile(source)
    except (regex.error, RecursionError, OverflowError, KeyError) as error:
        raise ValueError(getattr(error, "msg", "it cannot be compiled")) from None

    @lru_cache(REMEMBERED_VALUES)
    def test(value: str | None) -> bool:
        try:
            return value is not None and bool(compiled.fullmatch(value, timeout=MOST_SECONDS))
        except (TimeoutError, MemoryError):
            raise UsageError(
                f"the regex /{source}/ takes too long on {value!r:.60}. "
                "Write it without a repeat inside a repeat."
            ) from None

    return test
