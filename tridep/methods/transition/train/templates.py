"""Templates of the transition parser, after Zhang and Nivre (2011). See `ROLES` for the words."""

from tridep.core.templates import listed

MOVES = listed("""
    s0.word, s0.tag, s0.p4, s0.s2 s0.upos, s0.feats, b0.word, b0.tag, b0.p4, b0.s2 b0.upos
    b0.feats, s1.word, s1.tag, s1.s2 s1.upos, b1.word, b1.tag, b2.word, b2.tag
    s0.tag b0.tag, s0.word b0.upos, s0.upos b0.word, s0.word b0.word, s0.s2 b0.s2
    s1.tag s0.tag, s1.word s0.upos, s1.upos s0.word, s1.word s0.word, s1.p4 s0.p4
    s0.upos s0.rival b0.upos, s0.upos b0.upos b0.rival, s1.upos s0.upos s0.rival
    s1.upos s1.rival s0.upos, s0.ambiguity b0.upos, s0.upos b0.ambiguity, s1.upos s0.ambiguity
    s0.shape b0.shape s0.upos, s1.shape s0.shape s0.upos
    s1.upos s0.upos b0.upos, s1.tag s0.tag b0.tag, s1.upos s0.upos b0.word, s1.upos s0.word b0.upos
    s1.word s0.upos b0.upos, s2.upos s1.upos s0.upos, s2.upos s1.upos s0.upos b0.upos
    s0.upos b0.upos b1.upos, s0.tag b0.tag b1.tag, s0.upos b0.upos b1.word, s0.upos b0.word b1.upos
    s0.word b0.upos b1.upos, b0.upos b1.upos b2.upos, s0.upos b0.upos b1.upos b2.upos
    b0.upos b1.upos b2.upos b3.upos, s1.upos s0.upos b0.upos b1.upos
    s0.upos b0.upos v.tag, s1.upos s0.upos v.upos b0.upos, s0.word v.upos
    s0.upos b0.upos s0.gap, s0.word s0.gap, b0.word s0.gap, s0.upos b0.upos s0.marks
    s1.upos s0.upos s1.gap, s1.word s1.gap, s0.word s1.gap, s1.upos s0.upos s1.marks
    s0.tag s0.lefts s0.rights, s1.tag s1.lefts s1.rights, b0.tag b0.lefts
    s0.upos s0.left_labels, s0.upos s0.right_labels, b0.upos b0.left_labels s0.upos
    s1.upos s1.left_labels, s1.upos s1.right_labels s0.upos, s0.upos s0.left_labels b0.upos
    s0.upos s0.left_labels s1.upos, s0.word s0.right_labels
    s0l.word s0.upos, s0r.word s0.upos, b0l.word b0.upos, s1r.word s1.upos, s1l.word s0.upos
    s0l2.word s0.upos, s0l.word s1.word, s0l.word s1.upos s0.upos, s0l.word b0.upos s0.upos
    s0l.word b0.word, b0l.word s0.upos b0.upos, b0l.word s0.word
    s0.upos s0l.label s0l2.label, s0.upos s0r.label s0r2.label, b0.upos b0l.label b0l2.label
    s1.upos s1r.label s1r2.label, s0.upos s0l.tag b0.upos, s0.upos s0r.tag b0.upos
    s0.upos b0l.tag b0.upos, s1.upos s0.upos s0l.tag, s1.upos s1r.tag s0.upos
    s1.upos s1l.label s0.upos s0l.label, s0.upos s0l.label b0.upos b0l.label
    s0-1.upos s0.upos b0.upos, s0.upos s0+1.upos b0-1.upos b0.upos, s0-1.word s0.upos
    s1.upos s1+1.upos s0-1.upos s0.upos, s1-1.upos s1.upos s0.upos, b0-1.word b0.upos
    s0.upos s0.case s0.agreement b0.upos b0.case b0.agreement
    s1.upos s1.case s1.agreement s0.upos s0.case s0.agreement
    s0.upos s0.case s0.person b0.upos b0.person b0.verb, s1.upos s1.verb s0.upos s0.case s0.verb
    s0.subcluster, b0.subcluster, s1.subcluster, b1.cluster, s0.cluster b0.cluster
    s1.cluster s0.cluster, s0.subcluster b0.upos, s0.upos b0.subcluster, s1.upos s0.subcluster
    s1.subcluster s0.upos
""")

_SPARE = listed("""
    s0.p4, b0.p4, s1.s2 s1.upos, b2.word, s1.p4 s0.p4, s1.upos s1.rival s0.upos
    s0.ambiguity b0.upos, s1.shape s0.shape s0.upos, s1.tag s0.tag b0.tag, s1.upos s0.word b0.upos
    s1.word s0.upos b0.upos, s2.upos s1.upos s0.upos b0.upos, s0.tag b0.tag b1.tag
    s0.upos b0.upos b1.word, s0.word b0.upos b1.upos, s0.upos b0.upos b1.upos b2.upos
    b0.upos b1.upos b2.upos b3.upos, s1.upos s0.upos v.upos b0.upos, s0.word v.upos, s0.word s0.gap
    s1.word s1.gap, s0.upos s0.left_labels, s0.word s0.right_labels, s1l.word s0.upos
    s0l2.word s0.upos, s0l.word b0.upos s0.upos, s0l.word b0.word, b0l.word s0.word
    s0.upos s0l.label s0l2.label, s0.upos s0r.label s0r2.label, b0.upos b0l.label b0l2.label
    s1.upos s1r.label s1r2.label, s1.upos s0.upos s0l.tag, s1.upos s1l.label s0.upos s0l.label
    s1-1.upos s1.upos s0.upos, b1.cluster, s1.subcluster s0.upos
""")
FAST_MOVES = [template for template in MOVES if template not in _SPARE]

LABELS = listed("""
    d.word d.move, d.tag h.tag d.move, d.feats d.move, d.s2 d.upos d.move, d.p4
    h.word d.upos d.move, d.word h.upos d.move, d.upos d.rival h.upos, h.feats d.upos d.move
    d.upos d.left_labels h.upos d.move, d.upos d.right_labels d.move, s0l.word d.upos
    s0r.word d.upos, h.left_labels d.upos d.move, h.right_labels d.upos d.move
    d-1.upos d.upos d+1.upos d.move, s1.upos s0.upos b0.upos d.move, d.subcluster d.move
""")

FAST_LABELS = listed("""
    d.word d.move, d.tag h.tag d.move, d.feats d.move, d.s2 d.move, h.word d.upos d.move
    d.upos d.left_labels h.upos d.move, h.left_labels d.upos d.move, h.right_labels d.upos d.move
""")
