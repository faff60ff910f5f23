"""A model file is untrusted input."""

import tracemalloc
import zlib

import fuzzing
import pytest
import saved_models

import tridep
from tridep import limits
from tridep.pipeline.model_file import FORMAT_VERSION, HEADER, MAGIC


@pytest.fixture(scope="module")
def packed(model, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "toy.tridep"
    model.save(path)
    return path.read_bytes()


@pytest.fixture
def refusal(tmp_path):
    def refusal(content):
        (tmp_path / "bad.tridep").write_bytes(content)
        with pytest.raises(tridep.ModelError, match=r"^\S*bad.tridep [^\n]*$") as caught:
            tridep.load(tmp_path / "bad.tridep")
        return str(caught.value)

    return refusal


def test_a_loaded_model_saves_the_same_bytes(packed, tmp_path):
    (tmp_path / "a").write_bytes(packed)
    tridep.load(tmp_path / "a").save(tmp_path / "b")
    assert (tmp_path / "b").read_bytes() == packed


@pytest.mark.parametrize("content", [b"", b"1\tword\n", b"\x80\x04pickle", MAGIC[:-1]])
def test_another_file_is_no_model(content, refusal):
    assert "not a tridep model" in refusal(content)


def test_a_missing_file_or_a_folder_is_named(tmp_path):
    for path in (tmp_path / "missing", tmp_path):
        with pytest.raises(tridep.ModelError, match=f"cannot read the model {path}"):
            tridep.load(path)


def test_a_truncated_file_is_cut_short(packed, refusal):
    for size in (len(MAGIC), HEADER.size - 1, HEADER.size, len(packed) // 2, len(packed) - 1):
        assert "cut short" in refusal(packed[:size])


def test_a_changed_bit_is_noticed(packed, refusal, random):
    for bit in [*range(8 * HEADER.size), *random.integers(8 * len(packed), size=20)]:
        changed = bytearray(packed)
        changed[bit // 8] ^= 1 << bit % 8
        if not 0 < HEADER.unpack_from(changed)[1] < FORMAT_VERSION:  # which is read the same way
            refusal(changed)
    assert "damaged" in refusal(packed + b"\n")


def test_a_newer_format_asks_for_an_upgrade(packed, refusal):
    header = HEADER.pack(MAGIC, FORMAT_VERSION + 1, *HEADER.unpack_from(packed)[2:])
    assert "Upgrade tridep" in refusal(header + packed[HEADER.size :])


@pytest.mark.parametrize(
    ("claimed", "cause"), [(limits.MODEL_BYTES + 1, "limit"), (1000, "wrong size")]
)
def test_an_oversized_model_is_refused_before_it_is_unpacked(claimed, cause, refusal):
    body = zlib.compress(bytes(32 << 20), 1)
    content = HEADER.pack(MAGIC, FORMAT_VERSION, zlib.crc32(body), len(body), 64, claimed) + body
    tracemalloc.start()
    try:
        assert cause in refusal(content)
        assert tracemalloc.get_traced_memory()[1] < 8 << 20
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "text",
    [b"", b"[]", b"\xff", b"[" * 100_000, b"9" * 10_000, b'{"@": "os.system"}', b"{}"],
    ids=lambda text: text[:8],
)
def test_strange_json_is_damage(text, refusal):
    assert "damaged" in refusal(fuzzing.put_together(text, b""))


@pytest.mark.parametrize("value", [b"NaN", b"1e999", b"[" * 600 + b"]" * 600], ids=len)
def test_metadata_that_could_not_be_shown_is_damage(value, packed, refusal):
    text, arrays = fuzzing.take_apart(packed)
    text = text.replace(b'"seed":0', b'"seed":' + value)
    assert "damaged" in refusal(fuzzing.put_together(text, arrays))


@pytest.mark.parametrize("path", saved_models.plain_paths(), ids=lambda p: p.stem)
def test_an_altered_model_is_refused_or_gives_trees(path):
    assert set(fuzzing.fuzz(path, range(20))) == {True, False}
