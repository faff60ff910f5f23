"""The treebanks of Universal Dependencies by name, and where their models are kept. No network."""
