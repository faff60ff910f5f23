"""The columns of CoNLL-U Plus and of CoNLL-2009, and how they become the ten of CoNLL-U."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from tridep.sentence import BLANK

STANDARD = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
OLD_NAMES = {"UPOSTAG": "UPOS", "XPOSTAG": "XPOS"}
HEADER = re.compile(r'"?#\s*global\.columns\s*=(.*?)[\s"]*$')
COLUMNS_2009 = 14  # and one more for each predicate of the sentence
NUMBER_OR_BLANK = re.compile(r"[0-9]+|_")


@dataclass(frozen=True)
class Layout:
    """The columns that `# global.columns` names, in any order and subset."""

    names: tuple[str, ...] = STANDARD

    @classmethod
    def named(cls, names: str) -> "Layout":
        known = {name: name for name in STANDARD} | OLD_NAMES
        return cls(tuple(known.get(name.upper(), name) for name in names.split()))

    @property
    def extras(self) -> list[str]:
        return [name for name in self.names if name not in STANDARD]

    def width(self, first_row: list[str]) -> int:
        """How many cells each row of a sentence must have."""
        return len(self.names)

    def arrange(self, cells: list[str], number: int) -> list[str]:
        """The ten cells, and then the extra ones. `number` stands in for a missing ID."""
        if self.names == STANDARD:
            return cells
        named = {"ID": str(number), **dict(zip(self.names, cells))}
        return [named.get(name, BLANK) for name in (*STANDARD, *self.extras)]


class Layout2009(Layout):
    """A predicted column stands in for a blank gold one. Semantic roles go to MISC."""

    @staticmethod
    def fits(cells: list[str]) -> bool:
        """Whether a row has its two heads in columns 9 and 10, and none in column 7."""
        if len(cells) < COLUMNS_2009 or not all(cell.strip(' "') for cell in cells[:COLUMNS_2009]):
            return False
        return all(map(NUMBER_OR_BLANK.fullmatch, cells[8:10])) and not cells[6].isdigit()

    def width(self, first_row: list[str]) -> int:
        return max(COLUMNS_2009, len("\t".join(first_row).rstrip().split("\t")))

    def arrange(self, cells: list[str], number: int) -> list[str]:
        lemma = cells[3] if cells[2] == BLANK else cells[2]
        tag, feats = cells[5:8:2] if cells[4] == BLANK else cells[4:7:2]
        head, label = cells[9:12:2] if cells[8] == BLANK else cells[8:11:2]
        names = ["Pred", *(f"Apred{i}" for i in range(1, len(cells)))]
        roles = [f"{name}={cell}" for name, cell in zip(names, cells[13:]) if cell != BLANK]
        return [*cells[:2], lemma, BLANK, tag, feats, head, label, BLANK, "|".join(roles) or BLANK]


def header_line(extras: Sequence[str]) -> str:
    return f"# global.columns = {' '.join((*STANDARD, *extras))}"
