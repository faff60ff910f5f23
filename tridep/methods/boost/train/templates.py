"""Templates of structured boosting: the paper's, and our additions."""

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

# Fine tags, affixes, what lies between the two words, and more about the sibling.
EXTENSIONS = {
    "arc": listed("""
        h.tag d.tag*, h.word d.upos dir, h.upos d.word dir
        h.upos d.upos dir head_twins twins, h.upos d.upos dir puncts verbs conj
        h.upos d.word dist head_twins, h.upos h-1.word d.upos dir, h.upos d.upos d-1.word dist
        h.upos h.rival d.upos d.rival dir, h.s2 d.upos dir, h.upos d.s2 dist
        h.upos h-1.upos dir, h.upos h+1.upos dir
        h.upos dist verbs, d.upos dist puncts, h.shape d.shape dist
        h.s1 d.upos dir, h.upos d.s1 dir, h.p1 d.upos dir, h.upos d.p1 dir
        h.upos h+1.word d.upos dir, h.upos d.upos d+1.word dir
        h-1.tag h.tag d.tag dir, h.tag h+1.tag d.tag dir
        h.tag d-1.tag d.tag dir, h.tag d.tag d+1.tag dir
    """),
    "count": listed("h.word, h.tag d.tag"),
    "sibling": listed("""
        h.tag d.tag s.tag, d.tag s.tag, h.upos s.upos, d.word s.upos, d.upos s.word, d.word s.word
        h.word d.upos s.upos, h.upos d.word s.upos, h.upos d.upos s.word
        d.upos d-1.upos s.upos s+1.upos, d.upos d+1.upos s.upos s-1.upos
    """),
}


def templates(is_dynamic: bool, is_extended: bool) -> dict[str, list[str]]:
    chosen = STATIC | DYNAMIC if is_dynamic else STATIC
    more = EXTENSIONS if is_extended else {}
    return {kind: texts + more.get(kind, []) for kind, texts in chosen.items()}
