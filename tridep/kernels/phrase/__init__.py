"""Charts and inside-outside for latent grammars."""
