"""Slow, plain twins of the graph parser: all trees, and the features of each."""

from collections import Counter
from functools import cache
from itertools import product

import numpy as np
import toy

from tridep.core.batch import COLUMN, Batch
from tridep.core.templates import PartTemplates, listed
from tridep.dependency.parser import Candidates
from tridep.kernels.atoms import COLUMNS, CONJUNCTION_FLAG, VERB_FLAG
from tridep.kernels.dependency.scorer import PART_ROLES, SHAPES
from tridep.kernels.hashing import hash_text

WORD = 0xFFFFFFFF
ROOT, BEFORE, AFTER, ABSENT = range(0xFFFFFF01, 0xFFFFFF05)
FACTORS = (0x9E3779B1, 0x85EBCA77, 0xC2B2AE3D, 0x27D4EB2F, 0x165667B1, 0xD3A2646D)
TABLE = 1 << 16
TEMPLATES = {
    "arc": listed("""
        h.word d.word*, h.upos h+1.upos d-1.upos d.upos*, h-2.upos d+2.upos, d.word*, h.word*
        h.upos d.upos head_twins twins, h.upos puncts verbs conj, d.upos guided
    """),
    "between": listed("h.upos d.upos dir, d.word"),
    "crossing": listed("dist, h.word d.word"),
    "sibling": listed("h.word d.word s.word*, d.upos s+1.upos dist"),
    "grandparent": listed("g.word h.word d.word dir gdir, g-1.upos d.upos"),
    "grandsibling": listed("g.word h.word d.word s.word gdir, g.upos s.upos dist"),
}


@cache
def trees(n):
    return [heads for heads in product(range(n + 1), repeat=n) if toy.is_tree(heads)]


@cache
def projective_trees(n):
    return [heads for heads in trees(n) if not crossing_words(heads)]


def crossing_words(heads):
    """The words whose arc spans a word that its head does not dominate."""

    def dominates(head, word):
        return word == head or (word != 0 and dominates(head, heads[word - 1]))

    return [
        word
        for word, head in enumerate(heads, 1)
        if not all(dominates(head, inner) for inner in range(min(head, word) + 1, max(head, word)))
    ]


def arc_totals(scores, forest):
    """The score of each tree, where `scores[d, h]` is that of an arc."""
    return scores[np.arange(1, len(scores)), np.array(forest)].sum(axis=1)


def random_batch(random, *lengths):
    atoms = random.integers(3, size=(sum(lengths), len(COLUMNS)), dtype=np.uint32)
    batch = Batch(atoms, np.cumsum([0, *lengths], dtype=np.int32))
    batch["word"][:] = random.integers(1000, size=len(atoms))
    batch["tag_class"][:] = random.choice([0, 1 | VERB_FLAG, 2 | CONJUNCTION_FLAG, 63], len(atoms))
    batch["punct"][:] = random.random(len(atoms)) < 0.3
    return batch


def random_weights(random, dtype=np.int16, bound=20):
    """Whole numbers, so that sums are exact and ties are common."""
    return random.integers(-bound, bound + 1, TABLE + 1).astype(dtype)


def scorer(weights, templates=TEMPLATES):
    return PartTemplates(templates).scorer(weights)


def candidates(allowed, backbone):
    """For one sentence: `allowed[d - 1]` lists the heads of word d."""
    heads = np.concatenate(allowed, dtype=np.int32)
    starts = np.cumsum([0, *map(len, allowed)], dtype=np.int32)
    return Candidates(starts, heads, np.zeros(len(heads), np.float32), np.array(backbone, np.int32))


def heads_kept(kept):
    return [heads.tolist() for heads in np.split(kept.heads, kept.starts[1:-1])]


def among(forest, allowed):
    return [heads for heads in forest if all(h in kept for h, kept in zip(heads, allowed))]


def key(seed, atoms, position, sentence):
    """The hash of `atoms`, such as `w-1.upos`, around a position of the sentence, or None."""
    total = hash_text(seed)
    for name, factor in zip(atoms, FACTORS):
        place, column = name.split(".")
        at = None if position is None else position + int(place[1:] or 0)
        if at is not None and 1 <= at <= len(sentence):
            total += factor * int(sentence[at - 1, COLUMN[column]])
        else:
            total += factor * (
                ABSENT if at is None else AFTER if at > 0 else BEFORE if at else ROOT
            )
    total &= WORD
    total = (total ^ total >> 16) * 0x7FEB352D & WORD
    return total ^ total >> 15


class Features:
    """The indices of the features of a tree over a batch of one sentence."""

    def __init__(self, batch, templates=TEMPLATES):
        self.batch, self.templates = batch, templates
        self.part = cache(self.part)

    def score(self, heads, weights):
        return sum(float(weights[index]) * count for index, count in self.of(heads).items())

    def of(self, heads):
        found, crossing = Counter(), crossing_words(heads)
        for d, h in enumerate(heads, 1):
            inner = [s for s in range(min(h, d) + 1, max(h, d)) if heads[s - 1] == h]
            s = min(inner, key=lambda s: abs(s - d), default=None)
            g = heads[h - 1] if h else None
            found.update(self.part("arc", h, d) + self.part("between", h, d))
            found.update(self.part("sibling", h, d, s) + self.part("grandparent", h, d, None, g))
            found.update(self.part("grandsibling", h, d, s, g))
            found.update(self.part("crossing", h, d) * (d in crossing))
        return found

    def part(self, kind, h, d, s=None, g=None):
        positions, indices = {"h": h, "d": d, "s": s, "g": g}, []
        gap = slice(min(h, d), max(h, d) - 1)
        shapes = self._shapes(h, d, s if kind == "sibling" and s else h, g, gap)
        for template in self.templates.get(kind, ()):
            atoms = [name for name in template.split() if name not in SHAPES]
            asked = set(template.split()) & set(SHAPES)
            index = shape = 0
            for number, role in enumerate(PART_ROLES[kind]):
                seed = " ".join([kind, str(number), *atoms, *sorted(asked - {"dir", "dist"})])
                own = [name for name in atoms if name[0] == role]
                index ^= key(seed, own, positions[role], self.batch.atoms)
            for name in asked:
                shape |= int(shapes[name]) * (SHAPES[name] & -SHAPES[name])
            if kind == "between":
                tags = set((self.batch["tag_class"][gap] & 63).tolist())
                indices += [(index ^ shape * FACTORS[0] ^ tag) % TABLE for tag in tags]
            else:
                indices.append((index ^ shape) % TABLE)
        return indices

    def _shapes(self, h, d, nearest, g, gap):
        tags, distance = self.batch["tag_class"], abs(nearest - d)
        binned = sum(distance > edge for edge in (0, 1, 2, 3, 4, 5, 7, 10, 15, 25))
        return {
            "dir": h < d,
            "dist": 2 * binned + (h < d),
            "head_twins": h and min(2, sum(tags[gap] == tags[h - 1])),
            "twins": min(2, sum(tags[gap] == tags[d - 1])),
            "puncts": min(2, sum(self.batch["punct"][gap])),
            "verbs": min(2, sum(tags[gap] & VERB_FLAG > 0)),
            "conj": any(tags[gap] & CONJUNCTION_FLAG),
            "guided": self.batch["guide_head"][d - 1] == h,
            "gdir": g is None or g < h,
        }
