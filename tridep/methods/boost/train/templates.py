"""Templates of the two methods of Wang, Lin and Schuurmans."""

from tridep.core.templates import listed

# McDonald, Crammer and Pereira (2005), without the tags between. `p5` is a word cut short.
STATIC = {
    "arc": listed("""
        h.upos*, d.upos*, h.word*, d.word*, h.word h.upos*, d.word d.upos*
        h.upos d.upos*, h.word d.word*, h.word h.upos d.word d.upos*
        h.upos d.word d.upos*, h.word h.upos d.upos*, h.word d.word d.upos*, h.word h.upos d.word*
        h.p5 dir, d.p5 dir, h.p5 d.p5 dir, h.upos d.p5 d.upos*, h.p5 h.upos d.upos*
        h.upos h+1.upos d-1.upos d.upos*, h-1.upos h.upos d-1.upos d.upos*
        h.upos h+1.upos d.upos d+1.upos*, h-1.upos h.upos d.upos d+1.upos*
        h-1.upos h.upos d.upos*, h.upos h+1.upos d.upos*
        h.upos d-1.upos d.upos*, h.upos d.upos d+1.upos*
    """),
}

# Each is joined with the direction, and a `count` one with the number of earlier children.
# `s` is the previous sibling, and `c` the first child of a preposition.
DYNAMIC = {
    "count": listed("h.upos d.upos"),
    "sibling": listed("d.upos s.upos, h.upos d.upos s.upos"),
    "child": listed("h.upos d.word c.upos, h.upos d.word c.word"),
}
PREPOSITIONS = ["ADP", "IN", "P", "TO"]

# The word pairs and tag pairs of convex training.
