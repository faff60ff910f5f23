"""The data of the bundled English models."""
