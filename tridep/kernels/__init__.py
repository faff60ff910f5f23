"""Compiled loops over integer arrays. They trust their arguments: callers check them."""
