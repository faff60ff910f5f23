"""Encoders with random weights, small enough to make in a test."""

import pytest
import toy


def make(folder, kind="bert", seed=0, **settings):
    torch, transformers = pytest.importorskip("torch"), pytest.importorskip("transformers")
    from tokenizers import Tokenizer, decoders, models, normalizers, pre_tokenizers

    words = sorted({form for sentence in toy.treebank(200) for form in sentence.forms})
    letters = [*"abcdefghijklmnopqrstuvwxyzя"]
    special = ["[PAD]", "[UNK]", "[CLS]", "[SEP]"]
    if kind != "xlm-roberta":
        pieces = dict.fromkeys(
            [*special, *map(str.lower, words), *letters, *("##" + c for c in letters)]
        )
        vocabulary = {piece: number for number, piece in enumerate(pieces)}
        backend = Tokenizer(models.WordPiece(vocabulary, unk_token="[UNK]"))
        backend.normalizer = normalizers.BertNormalizer()
        backend.pre_tokenizer = pre_tokenizers.BertPreTokenizer()
    else:
        pieces = [*special, "▁", *letters, *("▁" + word for word in words)]
        backend = Tokenizer(models.Unigram([(piece, -5.0) for piece in pieces], 1))
        backend.pre_tokenizer, backend.decoder = pre_tokenizers.Metaspace(), decoders.Metaspace()
    roles = dict(zip(("pad_token", "unk_token", "cls_token", "sep_token"), special))
    transformers.PreTrainedTokenizerFast(tokenizer_object=backend, **roles).save_pretrained(folder)
    sizes = {"hidden_size": 32, "intermediate_size": 32, "num_attention_heads": 2}
    config = transformers.AutoConfig.for_model(
        kind,
        vocab_size=len(pieces),
        max_position_embeddings=36,
        pad_token_id=0,
        **{"num_hidden_layers": 3} | sizes | settings,
    )
    torch.manual_seed(seed)
    transformers.AutoModel.from_config(config).save_pretrained(folder)
    return str(folder)
