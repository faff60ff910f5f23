"""Training for `--method stack`."""
