"""Training for `--method tritrain`."""
