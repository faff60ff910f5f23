"""Searches for the best tree."""
