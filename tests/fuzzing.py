"""Alters saved models, repairs their checksums, and parses with those that still load.

    ./dev python tests/fuzzing.py ROUNDS [FIRST_SEED]

A crash ends the process, and the last line printed names the model and the seed.
"""

import faulthandler
import io
import json
import math
import random
import sys
import warnings
import zlib
from collections import Counter

import numpy as np
import saved_models
import toy

import tridep
from tridep.dependency.tagging_only import TaggingAnalyzer
from tridep.formats.writing import formatter
from tridep.pipeline.model_file import FORMAT_VERSION, HEADER, MAGIC, unpack
from tridep.pipeline.pipeline import Pipeline

NUMBERS = [0, 1, -1, 2, 3, 31, 64, 1000, 2**31 - 1, 2**31, -(2**31), 2**64, 0.5, 1e-11, 9e5, 1e38]
STRINGS = [
    "",
    "_",
    " ",
    "\t",
    "a\nb",
    "\ud800",
    "\0",
    "root",
    "dist",
    "w.word",
    "h-9.word d+9.form",
]
OTHERS = [None, True, [], {}, [[]], float("nan"), float("inf")]
TEXT = "The old cat didn't watch Zoë today of 3.5 boats. we bkoted the dmaker! 北京"
TOKENS = [["Anna"], toy.treebank(1, seed=3)[0], "the cat painted the boats in Paris".split() * 4]


def take_apart(packed):
    """The JSON of a model file, and the bytes of its arrays."""
    size, body = HEADER.unpack_from(packed)[4], zlib.decompress(packed[HEADER.size :])
    return body[:size], body[size:]


def put_together(text, arrays, version=FORMAT_VERSION):
    text += b" " * (-len(text) % 64)
    body = zlib.compress(text + arrays, 0)
    sizes = len(body), len(text), len(text) + len(arrays)
    return HEADER.pack(MAGIC, version, zlib.crc32(body), *sizes) + body


def places(node, rng):
    """(container, key) pairs, with only a few from each long list or table."""
    keys = list(node) if isinstance(node, dict) else range(len(node))
    if "@" not in keys:
        keys = rng.sample(keys, min(2, len(keys)))
    for key in keys:
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key], rng)


def is_array(value):
    return isinstance(value, dict) and value.get("@") == "array"


def alter_array(spec, arrays, rng):
    array = np.frombuffer(arrays, spec["dtype"], math.prod(spec["shape"]), spec["start"])
    if not array.size or rng.random() < 0.2:
        spec["shape"] = rng.choice(
            [[0] * len(spec["shape"]), [1], [array.size], [*spec["shape"], 1], spec["shape"][::-1]]
            + [[spec["shape"][0] + change, *spec["shape"][1:]] for change in (-1, 1)]
        )
        return
    bounds = (np.finfo if array.dtype.kind == "f" else np.iinfo)(array.dtype)
    where = rng.choice([0, -1, rng.randrange(array.size), slice(None), slice(None, None, 2)])
    near = [array.max().item() + 1, array.min().item() - 1, array[rng.randrange(array.size)].item()]
    value = rng.choice([0, 1, -1, float(bounds.min), float(bounds.max), *near])
    if rng.random() < 0.2:
        np.random.default_rng(rng.getrandbits(32)).shuffle(array)
    else:
        array[where] = min(max(value, bounds.min), bounds.max)


def alter_value(value, spots, rng):
    if rng.random() < 0.1:
        return rng.choice(OTHERS + NUMBERS + STRINGS)
    if isinstance(value, int | float):
        return rng.choice([*NUMBERS, value + 1, value - 1, -value, not value])
    if isinstance(value, str) and rng.random() < 0.7:
        return rng.choice(STRINGS)
    if isinstance(value, list) and rng.random() < 0.8:
        return rng.choice([[], value[:1], value[1:], value + value[-1:], value[::-1], value * 9])
    alike = [holder[key] for holder, key in spots if type(holder[key]) is type(value)]
    return json.loads(json.dumps(rng.choice(alike)))


def altered(text, arrays, version, seed):
    rng, tree, arrays = random.Random(seed), json.loads(text), bytearray(arrays)
    spots = list(places(tree, rng))
    if rng.random() < 0.5:
        spec = rng.choice([holder[key] for holder, key in spots if is_array(holder[key])])
        alter_array(spec, arrays, rng)
    else:
        holder, key = rng.choice([s for s in spots if not is_array(s[0]) or rng.random() < 0.1])
        holder[key] = alter_value(holder[key], spots, rng)
        if rng.random() < 0.05:
            del holder[key]
    return put_together(json.dumps(tree).encode(), bytes(arrays), version)


def check_trees(sentences, has_parser):
    for sentence in sentences:
        if sentence.tree is None or 0 in sentence.heads:
            assert toy.is_tree(sentence.heads) if has_parser else set(sentence.heads) == {None}
        if sentence.tree is not None:
            assert sentence.tree.words() == sentence.forms
            formatter("brackets")(sentence)
        assert all(0 <= chance <= 1 for chance in sentence.confidences or ())
        assert math.isfinite(sentence.score or 0)
    for line in b"".join(map(formatter("conllu"), sentences)).splitlines():
        assert line[:1] in b"#" or (line.count(b"\t") == 9 and all(line.split(b"\t")))


def use(packed):
    """Whether the model loads. If it does, it must give valid trees."""
    try:
        model = tridep.Model(unpack(io.BytesIO(packed), Pipeline, "altered"))
    except tridep.ModelError as error:
        assert len(str(error).splitlines()) == 1
        return False
    has_parser = not isinstance(model._pipeline.analyzer, TaggingAnalyzer)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", tridep.TridepWarning)
        check_trees(model.parse([TEXT, *TOKENS], threads=1), has_parser)
        for extras in (
            {"confidence": True},
            {"k_best": 3},
            {"keep_heads": True},
            {"phrases": True},
        ):
            try:
                check_trees(model.parse(TOKENS[:2], threads=1, **extras), has_parser)
            except tridep.UsageError as error:
                assert "does not offer" in str(error) or "needs phrase structure" in str(error)
    return True


def fuzz(path, seeds):
    """For each seed, whether the altered model loaded."""
    packed = path.read_bytes()
    parts = *take_apart(packed), HEADER.unpack_from(packed)[1]
    for seed in seeds:
        print(path.name, seed, flush=True)
        yield use(altered(*parts, f"{path.stem} {seed}"))


def main(rounds, first=0):
    outcomes = Counter()
    for path in saved_models.plain_paths():
        for loaded in fuzz(path, range(first, first + rounds)):
            faulthandler.dump_traceback_later(60, exit=True)  # a hang
            outcomes["gave trees" if loaded else "refused"] += 1
    print(dict(outcomes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
