from tridep.arrays import I32
from tridep.tree import Tree

def built_trees(
    forms: list[str],
    tags: list[str],
    spans: I32,
    confidences: list[float | None],
    chains: list[list[str]],
    roots: int,
) -> list[Tree]: ...
def bracketed(tree: Tree) -> str: ...
