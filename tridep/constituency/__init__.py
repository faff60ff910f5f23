"""Phrase structure: grammars with latent annotations, their lexicons, and head rules."""
