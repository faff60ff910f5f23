"""`tridep.download`: fetches a treebank of Universal Dependencies, trains, and keeps the model."""
