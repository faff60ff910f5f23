"""Training of the tagger, the lemmatizer and word clusters."""
