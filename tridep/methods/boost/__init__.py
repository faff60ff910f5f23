"""The method boost."""
