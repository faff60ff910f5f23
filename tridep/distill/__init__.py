"""A slow teacher labels raw text, and a fast student learns from it."""
