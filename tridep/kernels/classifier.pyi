from tridep.arrays import F32, I8, I16, I32, U32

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
def best_combinations(scores: I16, groups: I32, combinations: I32, starts: I32) -> I32: ...
