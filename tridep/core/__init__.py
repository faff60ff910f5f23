"""What every part shares: batches of atoms, templates, classifiers and threads."""
