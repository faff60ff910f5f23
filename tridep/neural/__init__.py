"""Networks that tag and parse."""
