"""pyarrow, which is an extra."""

from typing import Any

from tridep.errors import UsageError


def import_arrow() -> tuple[Any, Any]:
    """pyarrow and pyarrow.parquet."""
    try:
        import pyarrow
        import pyarrow.parquet
    except ImportError:
        raise UsageError(
            "Parquet needs pyarrow. Install the extra: pip install 'tridep[parquet]'."
        ) from None
    return pyarrow, pyarrow.parquet
