"""Templates of the pruner, the graph parser and the labeller."""

from tridep.core.templates import listed

PRUNER = {
    "arc": listed("""
        h.tag d.tag*, h.word d.upos dir, h.upos d.word dir
        h.upos d.upos dir head_twins twins, h.upos d.upos dir puncts verbs conj
        h.upos h+1.upos d-1.upos d.upos dir, h-1.upos h.upos d-1.upos d.upos dir
        h.upos h+1.upos d.upos d+1.upos dir, h-1.upos h.upos d.upos d+1.upos dir
        h.upos d.word dist head_twins, h.upos h-1.word d.upos dir, h.upos d.upos d-1.word dist
        h.upos h.rival d.upos d.rival dir, h.s2 d.upos dir, h.upos d.s2 dist
        h.upos d.upos dist, h.word dist, d.word dist, h.upos h-1.upos dir, h.upos h+1.upos dir
        h.upos dist verbs, d.upos dist puncts, h.shape d.shape dist
    """),
}

PARSER = {
    "arc": listed("""
        h.upos d.upos*, h.tag d.tag*, h.word d.upos*, h.upos d.word*, h.word d.word*
        h.word h.upos d.tag dir, h.tag d.word d.upos dir, h.word dist, d.word dist
        h.p4 d.p4 dir, h.p4 d.tag dir, h.tag d.p4 dir, h.s2 h.upos d.upos*, h.upos d.s2 d.upos*
        h.s2 d.s2 dir, h.shape d.shape h.upos d.upos dist, h.s1 h.upos d.s1 d.upos dir
        h.upos h+1.upos d-1.upos d.upos*, h-1.upos h.upos d-1.upos d.upos*
        h.upos h+1.upos d.upos d+1.upos*, h-1.upos h.upos d.upos d+1.upos*
        h-1.tag h.upos d.upos dist, h.upos h+1.tag d.upos dist
        h.upos d-1.tag d.upos dist, h.upos d.upos d+1.tag dist
        h-1.word h.upos d.upos dir, h.upos h+1.word d.upos dir
        h.upos d-1.word d.upos dir, h.upos d.upos d+1.word dir
        h.upos d-2.upos d-1.upos d.upos dir, h.upos d.upos d+1.upos d+2.upos dir
        h-2.upos h-1.upos h.upos d.upos dir, h.upos h+1.upos h+2.upos d.upos dir
        h.upos d.upos dir head_twins twins, h.upos d.upos dir puncts verbs conj
        h.tag d.tag dir verbs, h.upos d.word dir head_twins puncts
        h.upos h.rival d.upos dist, h.upos d.upos d.rival dist, h.rival d.rival dir
        h.ambiguity d.upos dir, h.upos d.ambiguity dir
        h.feats d.upos dir, h.upos d.feats dir, h.feats d.feats dir
        h.upos h.case d.upos d.case*, h.upos h.agreement d.upos d.agreement*
        h.upos h.person d.upos d.person d.case dir, h.upos h.verb d.upos d.case d.verb dir
        h.upos h.case h.agreement d.upos d.case d.agreement dir, h.p4 d.upos d.case dir
        h.upos h.kind d.upos d.kind dist
        h.upos dist, d.upos dist, h.upos h+1.upos dir, h-1.upos h.upos dir
        h.upos dist verbs, d.upos dist puncts, d.word dir verbs puncts
        h+1.upos d.upos dir, h.upos d-1.upos dir, h-1.upos d.upos dir, h.upos d+1.upos dir
        h+1.word dir, h-1.word dir, d+1.word dist, d-1.word dist
        d.word h-1.upos dir, d.word h+1.upos dir, h.word d-1.upos dir, h.word d+1.upos dir
        d.word d+1.upos dist, d.word d-1.upos dist, h-1.word d.word dir
        h-1.upos d-1.upos dir, h+1.upos d+1.upos dir, h+1.upos d-1.upos dir, h-1.upos d+1.upos dir
        h.usual d.usual dir, h.s3 d.upos dir, h.upos d.s3 dir, d.s2 dist, h.first d.upos dir
        h.cluster d.cluster*, h.subcluster d.upos*, h.upos d.subcluster*
        h.subcluster d.subcluster dir, h.word d.cluster dir
    """),
    "between": listed("h.upos d.upos dir, d.upos dir, h.upos dir"),
    "crossing": listed("""
        dir, dist, h.upos dir, d.tag dir, h.upos d.upos dir, h.upos d.upos dist, d.word, h.word
    """),
    "sibling": listed("""
        h.upos d.upos s.upos*, h.tag d.tag s.tag dir, d.tag s.tag*, d.word s.upos dir
        d.upos s.word dir, d.word s.word dir, h.word d.upos s.upos dir, h.upos d.word s.upos dir
        h.upos d.upos s.word dir, d.upos d-1.upos s.upos s+1.upos dir
        d.upos d+1.upos s.upos s-1.upos dir, h.upos d.upos d.case s.upos s.case dir
        h.upos d.s2 s.upos dir, h.upos d.upos d.rival s.upos dir
        d.upos s.upos dir, h.upos s.upos dir, h.word s.upos dir, s.word dist, d.upos s.s2 dir
        h.s2 s.upos dir, d-1.word s.upos dir, d.shape s.shape h.shape dir
    """),
    "grandparent": listed("""
        g.upos h.upos d.upos dir gdir, g.tag h.tag d.tag dir gdir, g.tag d.tag dir gdir
        g.word h.upos d.upos dir gdir, g.upos h.word d.upos dir gdir, g.upos h.upos d.word dir gdir
        g.word d.word gdir, g.tag d.word dir gdir, h.word d.word g.upos gdir
        g.upos g+1.upos h.upos d.upos dir gdir, g-1.upos g.upos h.upos d.upos dir gdir
        g.upos h.upos d-1.upos d.upos dir gdir, g.upos h.upos d.upos d+1.upos dir gdir
        g.upos g.case h.upos h.case d.upos gdir, g.s2 h.s2 d.upos gdir, g.p4 d.word h.upos gdir
        g.upos d.upos dir gdir, g.upos h.upos dir gdir, d.word dir gdir, h.upos d.upos dir gdir
        g.word d.upos gdir, h.word d.upos dir gdir, h.s2 d.upos dir gdir
        g.shape h.shape d.word gdir
    """),
}

LABELLER = listed("""
    d.upos, d.word d.upos d.side, d.word h.side, d.tag d.side, d.feats d.side, d.case d.side
    d.usual, d.ambiguity d.side, d.rival, d.shape, d.p2, d.p4, d.s1 d.side, d.s2, d.s3
    d.first, d.last, d.distance, d.child_tags, d.valency, d.twin_rank d.side
    h.upos d.side, h.word d.side, h.usual, h.s3, h.child_tags, h.verb d.side, g.upos h.side
    h.feats d.upos d.side, h.s2 d.upos d.side, d.shape h.shape d.side
    h.upos d.word d.side, h.word d.word, h.tag d.tag d.side, h.upos d.upos d.distance
    h.upos h.verb d.upos d.case d.side, h.person d.person d.case d.upos d.side
    h.case d.case h.upos d.upos, h.p4 d.case d.side, g.upos h.upos d.upos d.side h.side
    d.upos d.child_tags h.upos, d.upos d.valency d.side, h.child_tags d.upos d.side
    h.upos d.upos d.twin_rank d.side
    l.word, l.upos, l.tag d.upos h.upos d.side, l.word h.word, l2.word, l2.upos
    r.word, r.upos, r.tag d.upos h.upos d.side, r2.word
    ls.word, ls.upos d.side, ls.tag d.upos h.upos d.side
    rs.word, rs.upos d.side, rs.tag d.upos h.upos d.side, hl.word, hl.word d.upos d.side, hr.word
    d-1.word, d+1.word, d-1.upos, d+1.upos, d-1.upos d.upos d+1.upos
    d.cluster h.upos d.side, d.subcluster d.side, h.subcluster d.upos d.side
""")

FAST_LABELLER = listed("""
    d.word d.side, d.feats d.side, d.tag h.tag d.side, d.s2, d.p4, d.usual, d.rival, d.shape
    h.word d.side, h.upos d.upos d.distance, g.upos h.upos d.upos d.side h.side
    d.child_tags, d.upos d.valency, h.child_tags d.upos d.side, h.upos d.upos d.twin_rank d.side
    l.word, l.tag d.upos h.upos d.side, r.word, ls.tag d.upos h.upos d.side
    rs.tag d.upos h.upos d.side, hl.word, d-1.word, d+1.word, d-1.upos d.upos d+1.upos
    d.subcluster d.side
""")
