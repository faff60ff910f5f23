"""Templates of the tagger. Those that name a cluster are used only with raw text."""

from tridep.core.templates import listed

FIRST_PASS = listed("""
    w.word, w.shape, w.ambiguity, w.usual, w.usual w.shape, w.length w.ambiguity
    w.p1, w.p2, w.p3, w.p4, w.p5, w.s1, w.s2, w.s3, w.s4, w.s5, w.first, w.last
    w-1.word, w+1.word, w-2.word, w+2.word, w-1.s2, w+1.s2
    w-1.usual, w+1.usual, w-1.ambiguity w.ambiguity, w.ambiguity w+1.ambiguity
    w+1.ambiguity w+2.ambiguity, w-2.ambiguity w-1.ambiguity
    w-1.shape w.shape w+1.shape, w-1.word w.word, w.word w+1.word
    w-1.ambiguity, w+1.ambiguity, w-2.ambiguity, w+2.ambiguity, w-1.shape, w+1.shape
    w-1.last, w+1.first
    w.cluster, w.subcluster, w-1.subcluster, w+1.subcluster, w.casing w.shape
    w.guess, w.guess w.ambiguity, w-1.guess, w+1.guess
""")

# The tags here are those of the first pass.
SECOND_PASS = listed("""
    w.lower, w.shape, w.form, w.ambiguity, w.p1, w.p3, w.s1, w.s2, w.s3, w.s4, w.first, w.last
    w-1.tag, w+1.tag, w-1.feats, w+1.feats, w-2.tag w-1.tag, w+1.tag w+2.tag, w-1.tag w+1.tag
    w-3.upos w-2.upos w-1.upos, w+1.upos w+2.upos w+3.upos
    w.lower w-1.tag, w.lower w+1.tag, w.lower w+1.upos w+2.upos, w.lower w-2.upos w-1.upos
    w.ambiguity w-1.tag, w.ambiguity w+1.tag
    w-1.lower, w+1.lower, w-2.lower w-1.upos, w-1.lower w.lower, w.lower w+1.lower
    w-1.upos w-1.rival, w+1.upos w+1.rival, w-2.upos, w+2.upos
    w.s2 w-1.upos, w.s2 w+1.upos, w.shape w-1.upos
    w.subcluster, w.cluster w-1.upos, w.cluster w+1.upos, w.guess w.shape, w.guess w-1.upos
""")

FAST = listed("""
    w.word, w.shape w-1.punct, w.ambiguity, w.usual, w.p1, w.p3, w.s1, w.s2, w.s3, w.s4
    w-1.lower, w+1.lower, w-1.usual, w+1.usual, w-2.ambiguity w-1.ambiguity
    w-1.ambiguity w.ambiguity, w.ambiguity w+1.ambiguity, w.lower w+1.ambiguity
    w.p2, w.last, w-1.ambiguity, w+1.ambiguity, w+2.ambiguity, w+1.shape
    w.guess, w.subcluster
""")

# These join the first pass if there is a lexicon file.
LISTED = listed("""
    w.listed, w.listed w.shape, w.listed w.ambiguity, w-1.ambiguity w.listed, w.listed w+1.ambiguity
    w-1.listed, w+1.listed
""")
