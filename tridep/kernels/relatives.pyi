from tridep.arrays import I32, U32

ROLES: tuple[str, ...]
TREE_ATOMS: tuple[str, ...]

def find_relatives(atoms: U32, offsets: I32, heads: I32, column: int) -> I32: ...
