"""Feature templates as data, and words as integer arrays."""
