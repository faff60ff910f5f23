"""The names of the columns of a batch."""

COLUMNS = tuple("""
    tag_class upos xpos tag feats case agreement person verb kind
    rival
    punct form lower shape length p1 p2 p3 p4 p5 s1 s2 s3 s4 s5
    first last
    emoji
    word ambiguity usual cluster subcluster casing guess
    listed
    side distance valency child_tags twin_rank
    spaced since until opening end_margin is_multiword
    guide_head guide_label guide_tag guide_offset
    guide_before guide_after guide_grand guide_children
    given_upos given_xpos
    combination bundle found_head found_label
""".split())
TAG_ATOMS = COLUMNS[TAG_CLASS:KIND + 1]
LEXICON_ATOMS = COLUMNS[WORD:GUESS + 1]
VERB_FLAG, CONJUNCTION_FLAG = IS_VERB, IS_CONJUNCTION
