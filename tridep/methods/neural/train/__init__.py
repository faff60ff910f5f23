"""Trains the method `neural`, and the networks that other methods use."""
