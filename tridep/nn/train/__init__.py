"""Training of layers and embeddings."""
