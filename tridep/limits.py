"""Bounds on input, set above what real text and treebanks hold."""

SENTENCE_WORDS = 1_000  # a longer sentence is parsed in pieces and left out of training
TEXT_SENTENCE_WORDS = 400  # running text is cut into sentences no longer than this
WORD_CHARACTERS = 10_000
LINE_CHARACTERS = 10_000_000  # running text has no such limit
RECORD_CHARACTERS = 10_000_000  # also of a Markdown file
BRACKET_DEPTH = 2_000
MARKUP_DEPTH = 1_000
MARKDOWN_DEPTH = JSON_DEPTH = 100
MODEL_BYTES = 1 << 30  # unpacked
