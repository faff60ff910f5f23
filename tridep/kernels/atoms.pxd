# The columns of a batch, as atoms.pyx names them. A model names those that it uses, so their order
# is free, except within a line.
cdef enum:
    TAG_CLASS, UPOS, XPOS, TAG, FEATS, CASE, AGREEMENT, PERSON, VERB, KIND
    RIVAL  # the runner-up UPOS, where the tagger has doubts

    PUNCT, FORM, LOWER, SHAPE, LENGTH, P1, P2, P3, P4, P5, S1, S2, S3, S4, S5
    FIRST, LAST  # the parts of a word with spaces or hyphens
    EMOJI

    WORD, AMBIGUITY, USUAL, CLUSTER, SUBCLUSTER, CASING, GUESS
    LISTED  # the tags that a lexicon file gives the word, or 0

    SIDE, DISTANCE, VALENCY, CHILD_TAGS, TWIN_RANK  # in a finished tree

    SPACED, SINCE, UNTIL, OPENING, END_MARGIN, IS_MULTIWORD  # of a token in running text

    GUIDE_HEAD, GUIDE_LABEL, GUIDE_TAG, GUIDE_OFFSET
    GUIDE_BEFORE, GUIDE_AFTER, GUIDE_GRAND, GUIDE_CHILDREN

    GIVEN_UPOS, GIVEN_XPOS  # 1 + the class that the tagger must choose, or 0
    COMBINATION, BUNDLE, FOUND_HEAD, FOUND_LABEL  # what the stages find

cdef enum:  # flags above the six bits of a tag class
    IS_VERB = 64
    IS_CONJUNCTION = 128
