"""The targets and the loss of each head."""
