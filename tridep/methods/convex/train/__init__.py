"""Training for `--method convex`."""
