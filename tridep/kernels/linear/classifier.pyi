from tridep.arrays import F32, I8, I16, I32, U32
from tridep.kernels.keys import KeyMaker

class ClassScorer:
    def __init__(self, maker: KeyMaker, table: I8, columns: I32) -> None: ...

def sum_rows(table: I8, keys: U32, width: int) -> I16: ...
def learn_rows(
    table: F32,
    squares: F32,
    keys: U32,
    classes: I32,
    groups: I32,
    columns: I32,
    order: I32,
    rate: float,
    dropout: float,
    margin: float,
    seed: int,
) -> None: ...
