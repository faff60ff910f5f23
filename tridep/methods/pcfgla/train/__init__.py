"""Training for `--method pcfgla`."""
