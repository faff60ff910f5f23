"""What only models of earlier formats need. Only the loader imports it."""
