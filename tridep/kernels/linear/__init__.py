"""Linear models and decision trees."""
