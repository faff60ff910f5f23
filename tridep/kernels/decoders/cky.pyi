from tridep.arrays import F32, I32

class Cky:
    @property
    def steps(self) -> int: ...
    def __init__(
        self,
        offsets: I32,
        candidates: tuple[I32, I32, F32, I32],
        dynamic: tuple[I32, F32, I32, F32, I32, F32] | None = None,
        effort: int = ...,
    ) -> None: ...
    def best(self, sentence: int) -> tuple[I32, float]: ...
