"""Layers of networks and pretrained embeddings, which know no task."""
