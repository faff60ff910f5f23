"""Training for `--method boost`."""
