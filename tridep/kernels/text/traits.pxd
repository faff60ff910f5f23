# The atoms of a token in running text. It has no tags and no tree, so they take those columns.
from tridep.kernels.atoms cimport (
    AGREEMENT, AMBIGUITY, CASE, CHILD_TAGS, CLUSTER, DISTANCE, FEATS, GUESS, GUIDE_HEAD,
    GUIDE_LABEL, KIND, PERSON, RIVAL, SIDE, SUBCLUSTER, TAG, VALENCY, VERB, WORD,
)

cdef enum:
    FINE = TAG  # the word's usual XPOS and verb form
    IS_FINITE = VERB
    OPENS = CLUSTER  # how often the word opens a sentence when it has a capital, or 0
    CLOSES = SUBCLUSTER
    FREQUENCY = AMBIGUITY
    IS_SEVERAL = WORD  # whether it is nearly always a multiword token

    PLACE = DISTANCE  # the tokens before it in its passage
    REMAINING = SIDE
    NESTING = PERSON  # whether a bracket or a quote is open after it
    VERBS_BEFORE = VALENCY  # in its stretch
    VERBS_AFTER = CHILD_TAGS
    CAPITALS_BEFORE = AGREEMENT
    CAPITALS_AFTER = FEATS
    OPENER = CASE  # the usual tag of its stretch's first word
    CLOSER = KIND  # the shape of its stretch's last token
    LAST_CLOSER = GUESS  # and of the stretch before
    LEANING = RIVAL  # the first classifier's margin, binned

    MULTIWORD_MARGIN = GUIDE_HEAD
    IS_GLUED = GUIDE_LABEL  # the period that follows belongs to it

cdef enum:
    IS_TERM = -100000  # as its MULTIWORD_MARGIN: a user wants it whole

# The values of OPENS, from a name to a word like `The`.
cdef enum:
    NEVER_OPENS = 1
    SELDOM_OPENS, OFTEN_OPENS, MOSTLY_OPENS
