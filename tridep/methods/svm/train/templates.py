"""The default's templates: those of the full sets that backward elimination on dev files left.

Each kind comes in eights, which the scorer takes at a time.
"""

from tridep.core.templates import listed
from tridep.dependency.train import templates as full

PRUNER = {
    "arc": listed("""
        h-1.upos d+1.upos dir, h-1.word dir, h.shape d.shape dist, h.tag d.tag dir verbs
        h.upos d-1.tag d.upos dist, h.upos d.feats dir, h.upos d.s3 dir, h.upos d.upos d+1.tag dir
        h.upos d.upos dir puncts verbs conj, h.upos dist verbs, h.upos h+1.upos dir
        h.upos h-1.tag d.upos dist, h.upos h.rival d.upos d.rival dir, h.word d.upos dir
        d.upos dist, d.word dist
    """),
}

PARSER = full.PARSER | {
    "arc": listed("""
        h.upos d.upos dist, h.tag d.tag dir, h.word d.upos dir, h.upos d.word dir, h.word d.word dir
        h.word dist, h.tag d.p4 dir, h.s2 h.upos d.upos dist, h.upos d.s2 d.upos dir
        h.upos d.s2 d.upos dist, h.s2 d.s2 dir, h.shape d.shape h.upos d.upos dist
        h.upos h+1.upos d-1.upos d.upos dir, h.upos d-1.tag d.upos dist, h-1.word h.upos d.upos dir
        h.upos d-1.word d.upos dir, h.upos h+1.upos h+2.upos d.upos dir
        h.upos d.upos dir head_twins twins, h.upos d.upos dir puncts verbs conj
        h.tag d.tag dir verbs, h.upos h.rival d.upos dist, h.rival d.rival dir
        h.upos d.ambiguity dir, h.feats d.upos dir, h.upos d.feats dir
        h.upos h.case d.upos d.case dir, h.upos h.agreement d.upos d.agreement dist
        h.upos h.verb d.upos d.case d.verb dir
        h.upos h.case h.agreement d.upos d.case d.agreement dir, h.p4 d.upos d.case dir
        h.upos h.kind d.upos d.kind dist, h.upos dist, d.upos dist, d.upos dist puncts
        d.word dir verbs puncts, h+1.upos d.upos dir, h.upos d-1.upos dir, h+1.word dir
        h-1.word dir, d+1.word dist, d-1.word dist, d.word h+1.upos dir, d.word d+1.upos dist
        h+1.upos d+1.upos dir, h+1.upos d-1.upos dir, h-1.upos d+1.upos dir, h.usual d.usual dir
        h.upos d.s3 dir, h.cluster d.cluster dir, h.cluster d.cluster dist, h.subcluster d.upos dir
        h.subcluster d.upos dist, h.upos d.subcluster dir, h.upos d.subcluster dist
        h.subcluster d.subcluster dir, h.word d.cluster dir
    """),
    "sibling": listed("""
        h.upos d.upos s.upos dist, h.tag d.tag s.tag dir, d.tag s.tag dist, d.upos s.word dir
        d.word s.word dir, d.upos d-1.upos s.upos s+1.upos dir, d.upos d+1.upos s.upos s-1.upos dir
        h.upos d.s2 s.upos dir, h.upos d.upos d.rival s.upos dir, d.upos s.upos dir
        h.upos s.upos dir, h.word s.upos dir, d.upos s.s2 dir, h.s2 s.upos dir, d-1.word s.upos dir
        d.shape s.shape h.shape dir
    """),
    "grandparent": listed("""
        g.upos h.upos d.upos dir gdir, g.tag d.tag dir gdir, g.upos h.upos d.word dir gdir
        g.word d.word gdir, g.tag d.word dir gdir, g.upos g+1.upos h.upos d.upos dir gdir
        g-1.upos g.upos h.upos d.upos dir gdir, g.upos h.upos d-1.upos d.upos dir gdir
        g.upos h.upos d.upos d+1.upos dir gdir, g.upos d.upos dir gdir, g.upos h.upos dir gdir
        d.word dir gdir, h.upos d.upos dir gdir, g.word d.upos gdir, h.word d.upos dir gdir
        g.shape h.shape d.word gdir
    """),
}
