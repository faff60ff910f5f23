import re
from pathlib import Path

from tridep.kernels.atoms import COLUMNS


def test_the_kernels_and_the_templates_number_the_columns_alike():
    source = (Path(__file__).parents[1] / "tridep/kernels/atoms.pxd").read_text()
    first_enum = re.sub("#.*", "", source).split("cdef enum:")[1]
    assert tuple(re.findall(r"\w+", first_enum.lower())) == COLUMNS
