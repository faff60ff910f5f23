from tridep.arrays import U32
from tridep.sentence import Sentence

def count_line_feeds(text: str) -> int: ...

class Scanner:
    def __init__(self, source: str, strict: bool = False) -> None: ...
    def scan(self, data: bytes, start: int, line: int) -> tuple[list[Sentence], int, int]: ...

class Formatter:
    def __init__(self, for_conllx: bool = False) -> None: ...
    def format(self, sentence: Sentence) -> bytes: ...
    def format_found(
        self,
        sentences: list[list[str]],
        lemmas: list[str],
        bundles: U32,
        heads: U32,
        deprels: U32,
        tags: list[str],
        labels: list[str],
        prefix: str,
        before: int,
    ) -> bytes:
        """Sentences of forms without white space, numbered on from `before`.

        The next four have an entry for each word. `bundles` index the `tags`, which hold three
        cells each, and `deprels` the `labels`.
        """
