"""The rules of Universal Dependencies that a parser can break, and a model's choice of them."""
