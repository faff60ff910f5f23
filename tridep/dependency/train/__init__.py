"""The stages of training that dependency methods share."""
