"""The method stack."""
