import hashlib
import json
import os
import shutil

import numpy as np
import pytest
import tiny_encoder
import toy

import tridep
from tridep.core.train.run import Run
from tridep.heads.tags import TagHead
from tridep.kernels.cpu import cpu_path, cpu_paths, set_cpu_path
from tridep.nn.encoder import encoder as encoders
from tridep.nn.encoder.vectors import EncoderVectors
from tridep.progress import silent
from tridep.tokenizer.train.probe import train_probe
from tridep.training.presets import DEFAULT_ENCODER, PRESETS

torch = pytest.importorskip("torch")
pytest.importorskip("transformers")
pytestmark = pytest.mark.usefixtures("brief_networks")
TRAIN, DEV = toy.treebank(12), toy.treebank(5, seed=1)
WORDS = ["the", "farmer", "xyz", "a", "q"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tiny_encoder.make(tmp_path_factory.mktemp("encoder"))


@pytest.fixture(scope="module")
def deep(tmp_path_factory):
    settings = {"num_hidden_layers": 12, "initializer_range": 0.12}
    return tiny_encoder.make(tmp_path_factory.mktemp("deep"), **settings)


def word_states(folder, words):
    """By `transformers` alone: for each layer, the mean of each word's pieces."""
    import transformers

    tokenizer = transformers.AutoTokenizer.from_pretrained(folder)
    pieces = [tokenizer(word)["input_ids"] for word in words]
    with torch.no_grad():
        model = transformers.AutoModel.from_pretrained(folder)
        inputs = torch.tensor([[2, *sum(pieces, []), 3]])
        states = torch.cat(model(inputs, output_hidden_states=True).hidden_states)[:, 1:-1]
    means = [part.mean(dim=1) for part in states.split(list(map(len, pieces)), dim=1)]
    return torch.stack(means, dim=1).numpy()


def test_the_first_recipe_takes_the_upper_half_of_two_thirds(folder):
    found = encoders.Encoder(folder, recipe=1).encode([["a"] * 20, WORDS])[20:]
    np.testing.assert_allclose(found, word_states(folder, WORDS)[2], atol=3e-3)


@pytest.mark.parametrize(
    ("kind", "settings", "is_quantised"),
    [
        ("bert", {}, True),
        ("xlm-roberta", {"num_attention_heads": 4, "intermediate_size": 48}, True),
        ("distilbert", {"hidden_dim": 64}, True),
        ("electra", {"embedding_size": 16}, False),
        ("bert", {"hidden_act": "relu"}, False),
        ("bert", {"intermediate_size": 20}, False),
    ],
)
def test_the_layers_agree_with_pytorch(tmp_path, kind, settings, is_quantised):
    folder = tiny_encoder.make(tmp_path, kind, initializer_range=0.2, **settings)
    encoder, (_, _, second, third) = encoders.Encoder(folder, 2), word_states(folder, WORDS)
    expected = np.hstack([(second + third) / 2, third - second])
    error = np.std(encoder.encode([["a"] * 20, WORDS])[20:] - expected) / np.std(expected)
    assert 0.005 < error < 0.1 if is_quantised else error < 0.002


def merged_states(folder, words):
    """The newest recipe on 12 layers, from the modules of `transformers`."""
    import transformers

    tokenizer = transformers.AutoTokenizer.from_pretrained(folder)
    pieces = [[2], [3], *(tokenizer(word)["input_ids"] for word in words)]
    model, sizes = transformers.AutoModel.from_pretrained(folder), list(map(len, pieces))

    def means(rows):
        return torch.stack([part.mean(dim=1) for part in rows.split(sizes, dim=1)], dim=1)

    positions = torch.tensor([[0, 1, *range(1, sum(sizes) - 1)]])
    states, found = model.embeddings(torch.tensor([sum(pieces, [])]), position_ids=positions), []
    for number, layer in enumerate(model.encoder.layer[:9], 1):
        mask = torch.zeros(1, 1, states.shape[1], states.shape[1])
        mask[..., :2, 2:] = -torch.inf
        context = layer.attention.self(states, attention_mask=mask)[0]
        if number == 6:
            states, context = means(states), means(context)
        states = layer.feed_forward_chunk(layer.attention.output(context, states))
        found.append((states if number >= 6 else means(states))[0, 2:].detach().numpy())
    return np.hstack([np.mean(found[3:], 0), np.mean(found[6:], 0) - np.mean(found[3:6], 0)])


def test_merged_pieces_and_shared_special_tokens_agree_with_pytorch(deep):
    expected = merged_states(deep, WORDS)
    found = encoders.Encoder(deep).encode([["xy"] * 9, WORDS])[9:]
    assert np.std(found - expected) < 0.06 * np.std(expected)


def test_the_quantised_projection_bears_states_of_unlike_sizes():
    random = np.random.default_rng(0)
    spread = np.float32(np.r_[100, np.ones(63)])
    states = random.standard_normal((20, 64), np.float32) * spread
    projection = random.standard_normal((64, 32), np.float32) / spread[:, None]
    found = EncoderVectors("", "", spread, projection, recipe=3).project(states + spread)
    assert np.std(found - states @ projection) < 0.03 * np.std(states @ projection)


def test_no_path_or_batch_changes_a_bit(deep):
    encoder, sentences = encoders.Encoder(deep), [s.forms for s in TRAIN] + [WORDS * 30]
    usual, whole = cpu_path(), encoder.encode(sentences)
    try:
        for path in cpu_paths():
            set_cpu_path(path)
            assert np.array_equal(np.vstack([encoder.encode([s]) for s in sentences]), whole)
    finally:
        set_cpu_path(usual)


def test_text_is_read_piece_by_piece(folder):
    encoder = encoders.Encoder(folder)
    states, starts = encoder.read_text([" the  xy", "\u200b", "a \ud800 " * 40])
    assert [own.tolist() for own in starts] == [[0, 6, 7], [0], list(range(0, 160, 2))]
    np.testing.assert_allclose(states[:1], encoder.encode([["the", "xy"]])[:1], atol=3e-3)
    assert len(states) == 84


@pytest.mark.parametrize("length", [1, 31, 32, 33, 57, 200])
def test_windows_overlap_and_keep_each_piece_once(length):
    pieces = list(range(length))
    windows = list(encoders._windows(pieces, 32, 8, 0))
    assert [piece for window in windows for piece in window.pieces[window.kept]] == pieces
    for window in windows:
        kept = window.pieces[window.kept]
        assert len(window.pieces) <= 32 and window.first == kept[0]
        assert window.pieces[0] <= max(0, kept[0] - 8)
        assert window.pieces[-1] >= min(length - 1, kept[-1] + 8)


def test_training_encodes_each_sentence_once(folder, monkeypatch):
    seen, encode = [], encoders.Encoder.encode

    def listening(self, sentences):
        seen.extend(map(tuple, sentences))
        return encode(self, sentences)

    monkeypatch.setattr(encoders.Encoder, "encode", listening)
    reports, treebank = [], toy.treebank(30)
    tridep.train(treebank, preset="best", encoder=folder, progress=reports.append)
    assert sorted(seen) == sorted({tuple(sentence.forms) for sentence in treebank})
    assert any(report.stage == "encoder" for report in reports)


@pytest.mark.parametrize("helps", [True, False])
def test_plain_networks_join_an_encoder_that_helps_little(folder, monkeypatch, helps):
    monkeypatch.setattr("tridep.methods.neural.train.method._helps", lambda *_: helps)
    model = tridep.train(TRAIN, dev=DEV, preset="best", encoder=folder, size=16)
    ensemble = model._pipeline.analyzer.parser.ensemble
    reads = list(map(ensemble.reads_pretrained, range(len(ensemble.networks))))
    assert reads == [True] * 3 + [False] * 2 * (not helps)
    taggers = [each.head(TagHead) is not None for each in ensemble.networks]
    assert taggers == [helps] * 3 + [True] * 2 * (not helps)
    resumed = tridep.train(TRAIN[:20], dev=DEV, resume=model)
    assert tridep.evaluate(DEV, resumed.parse(DEV, retag=True)).upos > 90
    assert len({each.lstms[0].weights.tobytes() for each in ensemble.networks}) == len(reads)


def test_a_moved_encoder_is_found_and_another_is_refused(folder, tmp_path, monkeypatch):
    shutil.copytree(folder, tmp_path / "first")
    model = tridep.train(TRAIN, dev=DEV, preset="best", encoder=tmp_path / "first")
    model.save(tmp_path / "m")
    shutil.rmtree(tmp_path / "first")
    tiny_encoder.make(tmp_path / "first", seed=1)
    with pytest.raises(tridep.ModelError, match="not the one"):
        tridep.load(tmp_path / "m").parse(DEV)
    monkeypatch.setenv("TRIDEP_ENCODER", folder)
    assert tridep.load(tmp_path / "m").parse(DEV) == model.parse(DEV)


def test_a_checkpoint_in_an_older_layout_is_the_same_encoder(folder, tmp_path):
    from safetensors.torch import load_file, save_file

    shutil.copytree(folder, tmp_path, dirs_exist_ok=True)
    usual = encoders.Encoder(folder)
    pieces = usual.pieces().tokenizer.backend.get_vocab()
    (tmp_path / "vocab.txt").write_text("\n".join(sorted(pieces, key=pieces.get)), "utf-8")
    weights = load_file(os.path.join(folder, "model.safetensors"))
    shards = {}
    for number, (name, tensor) in enumerate(weights.items()):
        name = "bert." + name.replace("Norm.weight", "Norm.gamma").replace("Norm.bias", "Norm.beta")
        save_file({name: tensor}, tmp_path / shards.setdefault(name, f"{number}.safetensors"))
    (tmp_path / "model.safetensors.index.json").write_text(json.dumps({"weight_map": shards}))
    for name in ("model.safetensors", "tokenizer.json", "tokenizer_config.json"):
        os.remove(tmp_path / name)
    older = encoders.Encoder(str(tmp_path))
    assert older.fingerprint == usual.fingerprint
    assert np.array_equal(older.encode([WORDS]), usual.encode([WORDS]))


@pytest.mark.parametrize("kind", ["xlm-roberta", "distilbert", "electra"])
def test_the_fingerprint_is_that_of_pytorchs_parameters(tmp_path, kind):
    import transformers

    folder = tiny_encoder.make(tmp_path / "floats", kind, embedding_size=16)
    model = transformers.AutoModel.from_pretrained(folder, dtype=torch.bfloat16)
    model.save_pretrained(folder)
    vocabulary = transformers.AutoTokenizer.from_pretrained(folder).get_vocab()
    parts = [json.dumps(sorted(vocabulary.items())).encode()]
    parts += [w.detach().float().numpy() for n, w in model.named_parameters() if "pooler" not in n]
    digests = sorted(hashlib.sha256(part).digest() for part in parts)
    assert encoders.Encoder(folder, 2).fingerprint == hashlib.sha256(b"".join(digests)).hexdigest()


def test_the_subwords_of_other_scripts_are_left_out(folder):
    from tridep.kernels.hashing import hash_text
    from tridep.nn.encoder.train.subwords import cut_subwords

    keys = cut_subwords(encoders.Encoder(folder).pieces(), toy.treebank(100)).keys
    assert {hash_text(" farmer"), hash_text("q")} <= set(keys) and hash_text("я") not in keys


@pytest.mark.skipif(not os.environ.get("TRIDEP_TEST_ENCODER"), reason="it downloads 1 GB")
def test_the_real_encoder_helps(tmp_path):
    folder = os.path.join(os.environ["TRIDEP_DATA"], "en_ewt")
    train = tridep.read(os.path.join(folder, "train-1k.conllu"))[:120]
    dev = tridep.read(os.path.join(folder, "dev.conllu"))[:60]
    best, plain = (tridep.train(train, dev=dev, preset=preset) for preset in ("best", "default"))
    assert best.info["dev"]["LAS"] > plain.info["dev"]["LAS"] + 4


@pytest.mark.skipif(not os.environ.get("TRIDEP_TEST_ENCODER"), reason="it downloads 1 GB")
def test_the_real_encoder_finds_vietnamese_words(data):
    treebank = tridep.read(data / "vi_vtb" / "train.conllu")[:300]
    encoder, run = encoders.Encoder(DEFAULT_ENCODER), Run(PRESETS["best"], 0, 1, silent)
    assert train_probe(treebank, encoder, run)  # it is kept only if it mends held-out text
