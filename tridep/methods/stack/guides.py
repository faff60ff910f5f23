"""Another parser's trees as atoms, and the stacking features of Martins et al. (2008)."""

import numpy as np

from tridep.arrays import I32
from tridep.core.batch import Batch
from tridep.core.templates import listed
from tridep.kernels.dependency.labelling import ROLES, find_relatives

# Each set adds to those before it. `guided` tells whether the guide chose the arc.
FEATURE_SETS = {
    "A": listed("""
        guided, guided dist, guided d.guide_label, guided h.upos d.upos dir
        guided d.guide_label h.upos d.upos
    """),
    "B": listed("""
        guided d.guide_before d.upos h.upos, guided d.guide_after d.upos h.upos
        guided d.guide_before d.guide_after d.guide_label
    """),
    "C": listed("guided d.guide_grand h.upos d.upos, guided h.guide_label d.guide_label"),
    "D": listed("""
        guided d.guide_tag h.upos d.upos dir, guided d.guide_offset dist
        guided d.guide_tag d.guide_offset d.guide_label h.upos dir
    """),
    "E": listed("guided h.guide_children d.upos dir, guided h.guide_children h.upos d.guide_label"),
}
PRUNER = listed("guided, guided d.upos, guided d.guide_label")
LABELLER = listed("""
    d.guide_label, d.guide_label d.guide_tag h.upos, d.guide_label d.guide_offset d.distance
""")


def arc_templates(last: str) -> list[str]:
    """Those of the feature sets from A to `last`."""
    return [text for name, texts in FEATURE_SETS.items() if name <= last for text in texts]


def guided(batch: Batch, heads: I32, labels: I32) -> Batch:
    """A copy of the batch whose guide atoms describe these trees."""
    batch = batch.copy()
    roles = find_relatives(batch.atoms, batch.offsets, heads)
    bases = np.repeat(batch.offsets[:-1] - 1, batch.lengths)
    for atom, role in {"tag": "h", "grand": "g", "before": "ls", "after": "rs"}.items():
        places = roles[:, ROLES.index(role)]
        tags = batch["upos"][bases + np.maximum(places, 1)]
        batch[f"guide_{atom}"][:] = np.where(places > 0, tags, places + 1)
    batch["guide_head"][:], batch["guide_label"][:] = heads, labels
    batch["guide_offset"][:], batch["guide_children"][:] = batch["distance"], batch["child_tags"]
    return batch
