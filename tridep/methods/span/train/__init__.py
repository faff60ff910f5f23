"""Trains the method `span`, and the head for phrases of a model with both trees."""
