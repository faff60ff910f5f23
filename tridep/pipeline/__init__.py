"""What runs at parse time."""
