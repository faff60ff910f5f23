"""Pretrained transformer encoders, and their subword embeddings."""
