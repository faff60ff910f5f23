"""What training takes from an encoder."""
