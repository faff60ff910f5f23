"""Templates of the tokenizer."""

from tridep.core.templates import listed

# Over the gap between two characters: see `GAP_ATOMS`.
GAPS = listed("""
    w.l1, w.r1, w.l2, w.r2, w.l3, w.r3, w.l1 w.r1, w.l2 w.l1, w.r1 w.r2, w.l3 w.l2, w.r2 w.r3
    w.l2 w.r1, w.l1 w.r2, w.l2 w.l1 w.r1, w.l1 w.r1 w.r2, w.l3 w.l2 w.l1, w.r1 w.r2 w.r3
    w.kl1 w.kr1, w.kl2 w.kl1 w.kr1, w.kl1 w.kr1 w.kr2, w.kl3 w.kl2 w.kl1 w.kr1 w.kr2 w.kr3
    w.kl1 w.r1, w.l1 w.kr1, w.repeats
    w.left, w.right, w.left w.right, w.left_run, w.right_run, w.left_run w.right_run
    w.left_run w.kr1 w.kr2, w.kl2 w.kl1 w.right_run
    w.left_mix w.kl1 w.kr1, w.right_mix w.kl1 w.kr1, w.left_mix w.right_mix
    w.mark, w.mark w.before_mark, w.mark w.after_mark, w.mark w.before_mark w.after_mark
    w.ending, w.starting, w.crossing, w.ending w.starting w.crossing
    w.l1 w.ending w.crossing, w.r1 w.starting w.crossing
    w.l1 w.starting w.crossing, w.r1 w.ending w.crossing
""")

# Over tokens: whether one ends a sentence, and whether it is several words.
TOKENS = listed("""
    w.form, w.lower w.spaced, w+1.form, w-1.lower, w.lower w+1.form, w-1.lower w.lower
    w.lower w+1.shape, w-1.shape w.shape w.spaced w+1.shape, w.shape w+1.shape w+1.spaced w+2.shape
    w.s2, w.s3, w.p2, w.shape w.spaced, w+1.lower, w.fine w+1.fine w+1.shape
    w-1.fine w.lower, w.lower w+1.fine, w.lower w-1.s2, w.punct w+1.fine w+2.fine
    w.shape w+1.shape w+1.opens, w.shape w.closes w+1.shape w+1.casing, w.since w.shape w+1.shape
    w.until w.shape w+1.shape, w.lower w-2.usual w-1.usual, w.is_several, w.is_several w.shape
""")

# Over the tokens that may end a sentence: see `TOKEN_ATOMS`.
JOINTS = listed("""
    w.leaning, w.leaning w.punct, w.leaning w-1.leaning, w.leaning w+1.leaning
    w.leaning w-2.leaning, w.leaning w+2.leaning, w.shape w+1.leaning, w.shape w-1.leaning
    w.form, w.lower w.spaced, w+1.form, w-1.lower, w+2.lower, w+1.lower w+2.lower
    w.lower w+1.form, w-1.lower w.lower, w-1.lower w+1.form, w.shape w+1.form, w.lower w+1.shape
    w-1.shape w.shape w.spaced w+1.shape, w.shape w+1.shape w+1.spaced w+2.shape
    w-2.shape w-1.shape w-1.spaced w.shape w+1.shape, w-1.lower w.lower w+1.shape
    w-1.length w-1.shape w.shape, w+1.shape w+2.shape w+3.shape, w+1.shape w+2.lower
    w-2.lower w+1.shape, w-1.s2 w.shape, w+1.s3 w+1.shape, w.s2, w.s3
    w.shape w.spaced, w+1.shape, w+1.lower, w-1.shape, w+2.shape
    w.fine w+1.fine w+1.shape, w-1.usual w.usual w+1.usual, w.usual w+1.form
    w.punct w+1.usual w+2.usual w+3.usual, w-2.usual w-1.usual w.usual w+1.shape
    w-1.fine w.fine, w+1.fine w+2.fine, w+1.lower w+2.fine, w.fine w.shape, w+1.fine w+1.shape
    w.shape w+1.shape w+1.opens, w.shape w+1.shape w+1.casing w+2.shape w+2.casing
    w.shape w.casing w+1.shape w+1.casing, w.closes w.punct w+1.shape, w-1.closes w.shape
    w-1.frequency w-1.shape w.shape w+1.shape
    w+1.shape w+1.opens w.capitals_before w.capitals_after
    w.since w.shape w+1.shape, w.until w.shape w+1.shape, w.since w.until w.punct, w.since w.lower
    w.until w+1.form, w.opening w.shape w+1.shape, w.opener w.shape, w.opener w.since w.punct
    w.place w.since w.punct w+1.shape, w.remaining w.until w.closer w.punct
    w.place w.shape w.closer
    w.verbs_before w.verbs_after w.shape, w.verbs_before w.since w.punct, w.verbs_after w+1.fine
    w.verbs_after w.until w.punct, w.verbs_before w.fine, w.nesting w.shape w+1.shape
    w.capitals_before w.capitals_after w.punct w+1.shape, w.capitals_before w.since w.shape
    w.last_closer w.closer w.shape, w.last_closer w.opening w.punct w+1.shape
""")
