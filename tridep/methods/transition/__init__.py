"""The method transition."""
