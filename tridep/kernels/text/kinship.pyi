from tridep.arrays import I32

class Kinship:
    def __init__(self, forms: list[str], lemmas: list[str], classes: I32) -> None: ...
