"""The pieces of `Subwords` and of the encoder, against the tokenizers' own."""

import os
from pathlib import Path

import numpy as np
import pytest
from tokenizers import Tokenizer, models, normalizers, pre_tokenizers, trainers

import tridep
from tridep.nn.encoder.hub import Files
from tridep.nn.encoder.subwords import Subwords, readable
from tridep.nn.encoder.tokenizer import PieceTokenizer, read_tokenizer
from tridep.nn.encoder.train.subwords import select_pieces

TEXTS = {
    "Latin": "The café's ﬁnest naïve İstanbul telecommunications don't cost $1,111.50… Người 😀😀",
    "Cyrillic": "Йошкар-Ола ещё спит, и достопримечательности закрыты.",
    "Greek": "Η ΟΔΟΣ προς τη θάλασσα είναι κλειστή σήμερα.",
    "Arabic": "من می\u200cخواهم کتاب\u200cها را بخوانم، ﻻ مَدْرَسَة",
    "Hebrew": "הילדים הלכו לבית־הספר בשָׁלוֹם.",
    "Devanagari": "बच्चे ज़्यादा किताबें पढ़ते हैं।",
    "Thai": "เขา ทำ งาน น้ำ สำหรับ ประเทศไทย",
    "Hangul": "아이들은 학교에서 한국어를 배웁니다.",
    "Han": "我们 在 图书馆 学习 ， ２０２４年 𠮷野",
    "Kana": "がっこう で コンピューター を ﾊﾟｿｺﾝ つかいます",
}
SPECIAL = ["[UNK]", "[CLS]", "[SEP]"]
REAL = ["FacebookAI/xlm-roberta-base", "FacebookAI/roberta-base", "google-bert/bert-base-uncased"]
needs_hub = pytest.mark.skipif(not os.environ.get("TRIDEP_TEST_ENCODER"), reason="it downloads")


def built(kind):
    settings = {"vocab_size": 500, "special_tokens": SPECIAL, "show_progress": False}
    if kind == "Unigram":
        backend = Tokenizer(models.Unigram())
        backend.normalizer, backend.pre_tokenizer = normalizers.NFKC(), pre_tokenizers.Metaspace()
        trainer = trainers.UnigramTrainer(unk_token="[UNK]", **settings)
    elif kind == "WordPiece":
        backend = Tokenizer(models.WordPiece(unk_token="[UNK]"))
        backend.normalizer = normalizers.BertNormalizer()
        backend.pre_tokenizer = pre_tokenizers.BertPreTokenizer()
        trainer = trainers.WordPieceTrainer(**settings)
    else:
        backend = Tokenizer(models.BPE())
        backend.pre_tokenizer = pre_tokenizers.ByteLevel(add_prefix_space=False)
        bytes_ = pre_tokenizers.ByteLevel.alphabet()
        trainer = trainers.BpeTrainer(initial_alphabet=bytes_, **settings)
    backend.train_from_iterator([text.replace("😀", "") for text in TEXTS.values()], trainer)
    return backend


def our_pieces(tokenizer, treebank_forms, forms):
    ids, fields = select_pieces(tokenizer, treebank_forms, 10**6)
    table = np.zeros((len(ids), 1), np.int8)
    rows, offsets = Subwords(as_part=table, as_last=table, scale=1.0, **fields).cut(forms)
    return [own.tolist() for own in np.split(np.array(ids)[rows], offsets[1:-1])]


@pytest.mark.parametrize("kind", ["Unigram", "WordPiece", "BPE"])
def test_subwords_are_the_tokenizers_pieces_in_ten_scripts(kind):
    tokenizer = PieceTokenizer(built(kind), {})
    for text in TEXTS.values():
        forms = [*text.split(), "\u200c", "\ud800"]
        assert our_pieces(tokenizer, forms, forms) == list(map(tokenizer.cut_word, forms))


def test_a_word_in_another_script_is_unknown_and_not_dropped():
    tokenizer = PieceTokenizer(built("WordPiece"), {})
    assert our_pieces(tokenizer, TEXTS["Latin"].split(), ["спит"]) == [[tokenizer.unknown]]


@pytest.mark.parametrize("in_sequence", [False, True])
def test_a_byte_level_tokenizer_gets_its_prefix_space(tmp_path, in_sequence):
    backend = built("BPE")
    if in_sequence:
        steps = [pre_tokenizers.Digits(), backend.pre_tokenizer]
        backend.pre_tokenizer = pre_tokenizers.Sequence(steps)
    backend.save(str(tmp_path / "tokenizer.json"))
    Path(tmp_path, "config.json").write_text('{"model_type": "roberta"}')
    settings = '{"tokenizer_class": "PreTrainedTokenizerFast"}'
    Path(tmp_path, "tokenizer_config.json").write_text(settings)
    new, old = (read_tokenizer(Files(str(tmp_path)), mends) for mends in (True, False))
    assert new.cut_word("cost1") == backend.encode(" cost1").ids
    assert old.cut_word("cost1") == backend.encode("cost1").ids != new.cut_word("cost1")


def test_a_damaged_splitter_is_refused():
    table, keys = np.zeros((1, 1), np.int8), np.ones(1, np.uint32)
    with pytest.raises(tridep.ModelError, match="malformed"):
        Subwords(keys, np.ones(1, np.float32), table, table, 1.0, splitter="{}")


@needs_hub
@pytest.mark.parametrize("name", REAL)
def test_real_tokenizers_agree_in_ten_scripts(name):
    transformers = pytest.importorskip("transformers")
    files = Files(name)
    tokenizer = read_tokenizer(files, True)
    real = transformers.AutoTokenizer.from_pretrained(files.folder, add_prefix_space=True)
    assert tokenizer.backend.get_vocab() == real.get_vocab()
    forms = " ".join(TEXTS.values()).split()
    expected = real(list(map(readable, forms)), add_special_tokens=False)["input_ids"]
    assert our_pieces(tokenizer, forms, forms) == list(map(tokenizer.cut_word, forms)) == expected
    for text in TEXTS.values():
        found = real(" " + text, add_special_tokens=False, return_offsets_mapping=True)
        starts = [0, *(start for start, _ in found["offset_mapping"][1:])]
        assert tokenizer.cut_text(" " + text) == (found["input_ids"], starts)
