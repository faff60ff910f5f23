"""The method pcfgla."""
