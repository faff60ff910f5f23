"""An encoder's own tokenizer, set up to read single words as it would in running text."""

import json
from typing import Any

from tridep.nn.encoder.hub import Files
from tridep.nn.encoder.subwords import readable

GENERIC_CLASSES = ("PreTrainedTokenizerFast", "TokenizersBackend")
BERT_SETTINGS = {
    "do_lower_case": "lowercase",
    "strip_accents": "strip_accents",
    "tokenize_chinese_chars": "handle_chinese_chars",
}


class PieceTokenizer:
    """Nothing in a text is read as a special token, and what has no pieces gets the unknown one."""

    def __init__(self, backend: Any, settings: dict[str, Any]) -> None:
        backend.no_padding()
        backend.no_truncation()
        backend.encode_special_tokens = True
        self.backend = backend

        def special(role: str, *usual: str) -> int | None:
            given = settings.get(role) or ""
            tokens = given["content"] if isinstance(given, dict) else given, *usual
            return next((i for i in map(backend.token_to_id, tokens) if i is not None), None)

        first, last = special("cls_token", "[CLS]", "<s>"), special("sep_token", "[SEP]", "</s>")
        if first is None or last is None:
            raise ValueError("its tokenizer has no cls_token or no sep_token")
        self.first, self.last = first, last
        self.unknown = special("unk_token", "[UNK]", "<unk>") or 0

    def cut_word(self, form: str) -> list[int]:
        return self.cut_text(readable(form))[0]

    def cut_text(self, text: str) -> tuple[list[int], list[int]]:
        """The pieces, and where each starts."""
        found = self.backend.encode(text.encode(errors="replace").decode(), None, False, False)
        return found.ids or [self.unknown], [0, *(start for start, _ in found.offsets[1:])]


def read_tokenizer(files: Files, mends_prefix: bool) -> PieceTokenizer:
    """As `transformers` does, it lets the tokenizer's class and settings overrule its file."""
    from tokenizers import BertWordPieceTokenizer, Tokenizer

    settings, parts = files.json("tokenizer_config.json"), files.json("tokenizer.json")
    if not parts and (vocabulary := files.find("vocab.txt")):
        parts = json.loads(BertWordPieceTokenizer(str(vocabulary)).to_str())
    if not parts:
        return convert_tokenizer(files)
    kind = settings.get("tokenizer_class") or files.json("config.json")["model_type"]
    normalizer, pre_tokenizer = parts["normalizer"] or {}, parts["pre_tokenizer"] or {}
    normalizers = normalizer.get("normalizers", [normalizer] if normalizer else [])
    if kind.lower().replace("-", "").startswith(("xlmroberta", "camembert")):
        normalizers = [each for each in normalizers if each["type"] == "Precompiled"]
        metaspace = {"type": "Metaspace", "replacement": "▁", "prepend_scheme": "always"}
        steps = [{"type": "WhitespaceSplit"}, metaspace]
        parts["pre_tokenizer"] = {"type": "Sequence", "pretokenizers": steps}
    elif kind not in GENERIC_CLASSES and normalizer.get("type") == "BertNormalizer":
        normalizer |= {new: settings[old] for old, new in BERT_SETTINGS.items() if old in settings}
    if mends_prefix or kind not in GENERIC_CLASSES:
        if pre_tokenizer.get("type") == "ByteLevel":
            pre_tokenizer["add_prefix_space"] = True
        elif any(map(_lacks_prefix, pre_tokenizer.get("pretokenizers", []))):
            normalizers.append({"type": "Prepend", "prepend": " "})  # once, not in each part
    parts["normalizer"] = {"type": "Sequence", "normalizers": normalizers}
    return PieceTokenizer(Tokenizer.from_str(json.dumps(parts)), settings)


def convert_tokenizer(files: Files) -> PieceTokenizer:
    from tridep.nn.encoder.pytorch import converted_tokenizer

    for file in ("vocab.json", "merges.txt", "sentencepiece.bpe.model", "added_tokens.json"):
        files.find(file)
    return PieceTokenizer(converted_tokenizer(files.folder), files.json("tokenizer_config.json"))


def _lacks_prefix(step: dict[str, Any]) -> bool:
    return step["type"] == "ByteLevel" and not step["add_prefix_space"]
