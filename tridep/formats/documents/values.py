"""A document's fields hold whatever JSON, Parquet or a program gave. Files hold less."""

import json
from math import isfinite
from numbers import Integral, Real
from typing import Any


def is_missing(value: object) -> bool:
    """None, NaN, or one of pandas' own blanks."""
    if isinstance(value, str | int):
        return False
    if isinstance(value, Real):
        return value != value
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def plain(value: Any) -> Any:
    """`value` in the types of JSON."""
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if is_missing(value):
        return None
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        return float(value) if isfinite(value) else str(value)
    if isinstance(value, list | tuple):
        return list(map(plain, value))
    if hasattr(value, "isoformat"):
        return value.isoformat()
    return plain(value.tolist()) if hasattr(value, "tolist") else str(value)


def as_text(value: object) -> str | None:
    """None if the value is missing."""
    if type(value) in (str, int):
        return str(value)
    value = plain(value)
    if value is None or isinstance(value, str):
        return value
    return json.dumps(value, ensure_ascii=False)
