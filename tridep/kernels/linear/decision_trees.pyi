from tridep.arrays import F32, I32, Mask

def sum_leaves(
    roots: I32, nodes: I32, classes: I32, shares: F32, count: int, is_category: Mask, points: I32
) -> F32:
    """`points` is (P, F), `is_category` is (F,), and the result is (P, count)."""
