from tridep.arrays import F32, I32

class Rules:
    """`rules` is (R, 3), as a `Grammar` checks it, and `probabilities` is (R,)."""

    def __init__(self, rules: I32, probabilities: F32, symbols: int, phrases: int) -> None: ...

class Chart:
    """`starts` is (words + 1,), rising from 0 to the length of `tags` and `emissions`. A word's
    tags are distinct, and from `phrases` up to `symbols`."""

    log_likelihood: float
    def __init__(self, rules: Rules, starts: I32, tags: I32, emissions: F32) -> None: ...
    def forest(
        self, threshold: float, capacity: int, least: float = 0
    ) -> tuple[I32, I32] | None: ...
