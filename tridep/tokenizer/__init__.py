"""From text to sentences of words."""
