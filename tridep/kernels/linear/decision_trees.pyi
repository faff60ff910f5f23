from tridep.arrays import F32, I32

def sum_leaves(
    roots: I32, nodes: I32, classes: I32, shares: F32, count: int, points: I32
) -> F32: ...
