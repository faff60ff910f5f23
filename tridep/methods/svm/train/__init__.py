"""Training for `--method svm`."""
