"""Dask, or a clear error where it is not installed."""

from tridep.errors import TridepError

try:
    import distributed
except ImportError:
    raise TridepError(
        'parsing on a cluster needs Dask. Install tridep with its extra: pip install ".[cluster]"'
    ) from None

__all__ = ["distributed"]
