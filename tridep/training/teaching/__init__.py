"""`--raw`: a slow teacher labels the text, and the chosen model learns from it."""

from tridep.training.teaching.steps import Teaching, teach

__all__ = ["Teaching", "teach"]
