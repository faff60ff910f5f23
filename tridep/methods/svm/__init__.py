"""The method svm."""
