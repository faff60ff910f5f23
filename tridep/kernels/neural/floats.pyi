from tridep.arrays import F32

BLOCK: int

def product(left: F32, right: F32) -> F32: ...
