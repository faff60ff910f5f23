COLUMNS: tuple[str, ...]
TAG_ATOMS: tuple[str, ...]
LEXICON_ATOMS: tuple[str, ...]
VERB_FLAG: int
CONJUNCTION_FLAG: int
