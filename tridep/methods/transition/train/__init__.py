"""Training for `--method transition`."""
