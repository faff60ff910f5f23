"""The model file: a header, JSON and plain arrays, with a checksum. No pickle and no code.

A part of a model is a dataclass named in `PARTS`. Its `init` fields are what is saved. They are
checked against their annotations as they load, and then by the part's own `__post_init__`.
"""

import json
import math
import struct
import zlib
from dataclasses import fields, is_dataclass
from functools import cache
from importlib import import_module
from types import UnionType
from typing import Any, BinaryIO, NamedTuple, Union, get_args, get_origin, get_type_hints

import numpy as np
from isal import isal_zlib  # it inflates in half of zlib's time, but deflates less tightly

from tridep import limits
from tridep.errors import ModelError, require

MAGIC = b"\x89tridep\n"
FORMAT_VERSION = 4
HEADER = struct.Struct("<8sIIQQQ")  # magic, version, CRC-32 of the body, and three sizes
ALIGNMENT = 64
HUGE_PAGE = 2 << 20
INFLATED_AT_ONCE = 1 << 14  # bytes, so that no second copy of the whole is made
METADATA_DEPTH = 16
DTYPES = {"|i1", "|u1", "<i2", "<i4", "<u4", "<i8", "<f4", "<f8"}

# The stored name is part of the format. The module may move, and the class take another name.
PARTS = {
    "Grammar": "tridep.methods.pcfgla.grammar",
    "Refinement": "tridep.methods.pcfgla.grammar",
    "PhraseLexicon": "tridep.methods.pcfgla.lexicon",
    "WordTable": "tridep.methods.pcfgla.lexicon",
    "PhraseParser": "tridep.methods.pcfgla.parser",
    "Pipeline": "tridep.pipeline.pipeline",
    "DependencyAnalyzer": "tridep.dependency.analyzer",
    "TaggingAnalyzer": "tridep.dependency.tagging_only",
    "NoParser": "tridep.dependency.tagging_only",
    "PhraseAnalyzer": "tridep.methods.pcfgla.analyzer",
    "Tokenizer": "tridep.tokenizer.tokenizer",
    "Alphabet": "tridep.core.alphabet",
    "Segmenter": "tridep.tokenizer.segmenter",
    "Probe": "tridep.tokenizer.probe",
    "Gate": "tridep.tokenizer.segmenter",
    "Multiwords": "tridep.tokenizer.multiwords",
    "Classifier": "tridep.core.classifier",
    "KeyMap": "tridep.core.key_map",
    "Lexicon": "tridep.tagger.lexicon",
    "Tagset": "tridep.tagger.tagset",
    "Tagger": "tridep.tagger.tagger",
    "Paradigms": "tridep.tagger.lemmatizer",
    "Homographs": "tridep.tagger.lemmatizer",
    "Lemmatizer": "tridep.tagger.lemmatizer",
    "TransitionParser": "tridep.methods.transition.parser",
    "Subwords": "tridep.nn.encoder.subwords",
    "WordVectors": "tridep.nn.pretrained",
    "EncoderVectors": "tridep.nn.encoder.vectors",
    "Layer": "tridep.nn.layer",
    "Embeddings": "tridep.nn.embeddings",
    "HeadedNetwork": "tridep.nn.network:Network",
    "Ensemble": "tridep.nn.ensemble",
    "TagHead": "tridep.heads.tags",
    "ArcHead": "tridep.heads.arcs",
    "LabelHead": "tridep.heads.labels",
    "SpanHead": "tridep.heads.spans",
    "SpanParser": "tridep.methods.span.parser",
    "SpanAnalyzer": "tridep.methods.span.analyzer",
    "NetworkParser": "tridep.methods.neural.parser",
    "NeuralAnalyzer": "tridep.methods.neural.analyzer",
    "Matrix": "tridep.legacy.float_network",
    "Network": "tridep.legacy.float_network:FloatNetwork",
    "Blend": "tridep.legacy.blend",
    "BlendedParser": "tridep.legacy.blend",
    "StackedParser": "tridep.methods.stack.parser",
    "DecisionForest": "tridep.methods.tritrain.decision_forest",
    "Triad": "tridep.methods.tritrain.parser",
    "TriadParser": "tridep.methods.tritrain.parser",
    "Rules": "tridep.dependency.rules.rules",
    "Readings": "tridep.dependency.rules.rules",
    "Labeller": "tridep.dependency.labeller",
    "PartWeights": "tridep.dependency.graph_parser",
    "Pruner": "tridep.dependency.graph_parser",
    "GraphParser": "tridep.dependency.graph_parser",
    "LinkFeatures": "tridep.methods.boost.parser",
    "LinkModel": "tridep.methods.boost.parser",
    "LinkParser": "tridep.methods.boost.parser",
}
# What formats 1 to 3 stored otherwise. A function takes the stored fields, and gives today's part.
MIGRATIONS = {
    "BiLstm": "tridep.legacy.bilstm",
    "NetworkParser": "tridep.legacy.bilstm:network_parser",
    "Triad": "tridep.legacy.blend:triad",
}
_STORED_NAMES = {place.partition(":")[2] or name: name for name, place in PARTS.items()}


class _Body(NamedTuple):
    arrays: memoryview
    parts: dict[str, str]


def pack(part: object) -> bytes:
    arrays = bytearray()
    text = json.dumps(_encode(part, arrays), separators=(",", ":"), allow_nan=False).encode()
    text += b" " * (-len(text) % ALIGNMENT)
    unpacked = len(text) + len(arrays)
    if unpacked > limits.MODEL_BYTES:
        raise ModelError(
            f"the model takes {unpacked:,} bytes, past the limit of {limits.MODEL_BYTES:,}. "
            "Train on less data or with a smaller preset."
        )
    body = zlib.compress(text + arrays)
    return (
        HEADER.pack(MAGIC, FORMAT_VERSION, zlib.crc32(body), len(body), len(text), unpacked) + body
    )


def unpack(file: BinaryIO, kind: type, name: str) -> Any:
    """The part of class `kind` that `file` holds. `name` is for messages."""
    header = file.read(HEADER.size)
    if not header.startswith(MAGIC):
        raise ModelError(f"{name} is not a tridep model. Make one with `tridep train`.")
    try:
        require(len(header) == HEADER.size, "it is cut short")
        _, version, checksum, packed, text_size, unpacked = HEADER.unpack(header)
        if version <= FORMAT_VERSION:
            require(version > 0 and text_size % ALIGNMENT == 0, "its header is wrong")
            require(
                max(packed, unpacked) <= limits.MODEL_BYTES,
                f"it claims more than the limit of {limits.MODEL_BYTES:,} bytes",
            )
            data = _inflate(file, checksum, packed, unpacked)
            body = _Body(data[text_size:], PARTS | MIGRATIONS if version < 4 else PARTS)
            return _decode(json.loads(bytes(data[:text_size])), kind, body)
    except (ModelError, ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as e:
        cause = " ".join(str(e).split())[:200]
        raise ModelError(f"{name} is damaged: {cause}. Copy it again, or retrain it.") from None
    raise ModelError(
        f"{name} has model format {version}, newer than this release's {FORMAT_VERSION}. "
        "Upgrade tridep."
    )


def _inflate(file: BinaryIO, checksum: int, packed: int, unpacked: int) -> memoryview:
    body = file.read(packed + 1)
    require(len(body) >= packed, "it is cut short")
    require(len(body) == packed and zlib.crc32(body) == checksum, "its checksum is wrong")
    # NumPy asks for huge pages, which make random lookups in the weights much quicker.
    memory = np.empty(unpacked + 2 * HUGE_PAGE, np.uint8)
    aligned = memory[-memory.ctypes.data % HUGE_PAGE :][:unpacked].data
    inflater, done = isal_zlib.decompressobj(), 0
    for first in range(0, packed, INFLATED_AT_ONCE):
        try:
            data = inflater.decompress(body[first : first + INFLATED_AT_ONCE], unpacked - done + 1)
        except isal_zlib.error as error:  # type: ignore[misc]
            raise ModelError("it does not unpack") from error
        require(done + len(data) <= unpacked, "it unpacks to the wrong size")
        aligned[done : done + len(data)] = data
        done += len(data)
    require(done == unpacked, "it unpacks to the wrong size")
    return aligned.toreadonly()


def _encode(value: Any, arrays: bytearray) -> Any:
    if isinstance(value, np.ndarray):
        start = len(arrays)
        arrays += value.tobytes() + bytes(-value.nbytes % ALIGNMENT)
        return {"@": "array", "dtype": value.dtype.str, "shape": value.shape, "start": start}
    if is_dataclass(value):
        saved = {f.name: _encode(getattr(value, f.name), arrays) for f in fields(value) if f.init}
        return {"@": _STORED_NAMES[type(value).__name__], **saved}
    if isinstance(value, dict):
        return {key: _encode(item, arrays) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_encode(item, arrays) for item in value]
    return value


def _decode(value: Any, kind: Any, body: _Body) -> Any:
    """`value` from JSON as the annotation `kind`. A union may only be `X | None`."""
    if kind is Any:
        _require_plain(value)
        return value
    if type(value) is kind and kind is not float:
        return value
    origin, arguments = get_origin(kind), get_args(kind)
    if origin in (Union, UnionType):
        return None if value is None else _decode(value, arguments[0], body)
    if kind is float:
        require(type(value) in (int, float) and math.isfinite(value), "a number is not finite")
        return float(value)
    if origin is list:
        require(type(value) is list, "a list is missing")
        if arguments[0] in (str, int) and set(map(type, value)) <= {arguments[0]}:
            return value
        return [_decode(item, arguments[0], body) for item in value]
    require(type(value) is dict, "a field has the wrong type")
    if origin is dict:
        return {key: _decode(item, arguments[1], body) for key, item in value.items()}
    if value["@"] == "array":
        return _decode_array(value, kind, body.arrays)
    return _decode_part(value, kind, body)


def _require_plain(value: Any, depth: int = 0) -> None:
    """Free-form metadata must be fit to copy, print and save again."""
    require(depth < METADATA_DEPTH, "its metadata is nested too deeply")
    require(type(value) is not float or math.isfinite(value), "a number is not finite")
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _require_plain(item, depth + 1)


def _decode_array(value: dict[str, Any], kind: Any, arrays: memoryview) -> np.ndarray:
    shape = value["shape"]
    require(value["dtype"] in DTYPES and min(shape, default=-1) >= 0, "an array is malformed")
    require(value["start"] % ALIGNMENT == 0, "an array is misplaced")
    array = np.frombuffer(arrays, value["dtype"], math.prod(shape), value["start"]).reshape(shape)
    require(kind == np.typing.NDArray[array.dtype.type], "an array has the wrong type")  # type: ignore[misc,name-defined]
    require(array.dtype.kind != "f" or np.isfinite(array).all(), "a weight is not finite")
    return array


def _decode_part(value: dict[str, Any], kind: type, body: _Body) -> Any:
    name = value.pop("@")
    require(name in body.parts, f"it has a part that this release lacks, {name!r}")
    module, _, alias = body.parts[name].partition(":")
    make = getattr(import_module(module), alias or name)
    kinds = _annotations(make)
    require(issubclass(kinds.get("return", make), kind), f"a {name} is out of place")
    return make(**{key: _decode(item, kinds[key], body) for key, item in value.items()})


_annotations = cache(get_type_hints)
