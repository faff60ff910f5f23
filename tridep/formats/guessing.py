"""Which encodings a file may be in, for the message that asks for one."""

import codecs
import re
import unicodedata
from collections import Counter

MOST_GUESSES = 3
SAMPLE_WORDS = 2_000
WIDE = ["utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"]
# Each list has the commonest first.
LATIN = (
    "latin-1 cp1252 cp1250 iso-8859-2 cp1254 iso-8859-15 cp1257 iso-8859-13 iso-8859-16 cp1258 "
    "mac-roman cp850 cp852 iso-8859-4 iso-8859-3"
).split()
OTHERS = (
    "gb18030 big5 cp932 euc_jp cp949 cp1251 koi8_r cp1253 cp1255 cp1256 cp874 "
    "iso8859_7 iso8859_6 koi8_u cp866 iso8859_5"
).split()
# The letters beyond ASCII of a language, or of a few that are alike. Only the right encoding
# gives the letters of one alphabet, and among accents, statistics are often wrong.
ALPHABETS = (
    "àâæçéèêëîïôœùûüÿ áàâãçéêíóôõúüºª áéíñóúüºª¿¡ àçéèíïóòúü àèéìòù äöüßé áéèëïóöüêôû åäöéšž "
    "æøåéóòô áæðéíóöúýþø äõöüšž ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž "
    "ăâîșțşţ âçğıİîöşûü ąčęėįšųūž āčēģīķļņšūž ċġħżàèìòù ĉĝĥĵŝŭ "
    "àáâăèéêíóôơùúưđ\u0300\u0301\u0303\u0309\u0323"
).split()
PUNCTUATION = set("\xa0\xad«»‘’‚“”„–—…•€£§°©®×·")
WORD = re.compile(rb"[!-~]{0,20}[\x80-\xff][!-\xff]{0,200}")


def is_mostly_utf8(data: bytes) -> bool:
    text = data[:200_000].decode("utf-8", "replace")
    return "\0" not in text and len(re.findall("[^\0-\x7f\ufffd]", text)) > 2 * text.count("\ufffd")


def likely_encodings(data: bytes) -> dict[str, str]:
    """The likeliest few that decode `data`, each with a word as it reads there."""
    if b"\0" in data:
        wide = (name for name in WIDE if _is_wide(data, name) and _decodes(data, name))
        return {name: _first_word(data[:4000].decode(name, "ignore")) for name in wide}
    start = re.search(rb"[\x80-\xff]|\Z", data).start()  # type: ignore[union-attr]
    words = WORD.findall(data, max(0, start - 20), start + 400_000)[:SAMPLE_WORDS]
    sample = b" ".join(words)
    readings: dict[str, str] = {}
    for name in ["utf-8"] if is_mostly_utf8(sample) else _ranked(sample):
        text = sample.decode(name, "ignore")
        if len(readings) < MOST_GUESSES and text not in readings.values() and _decodes(data, name):
            readings[name] = text
    if not (words and readings):
        return {}
    telling = max(words[:200], key=lambda word: _how_telling(word, list(readings)))
    return {name: _first_word(telling.decode(name, "ignore")) for name in readings}


def _decodes(data: bytes, name: str) -> bool:
    """Without the control characters that stand where an ISO encoding has no letter."""
    try:
        text = codecs.getincrementaldecoder(name)().decode(data)
    except UnicodeError:
        return False
    return name not in LATIN + OTHERS or not re.search("[\x80-\x9f]", text)


def _is_wide(data: bytes, name: str) -> bool:
    text = data[:4000].decode(name, "replace")
    return len(re.findall("[\t-~]", text)) > len(text) / 4 and not re.search("[\0-\b]", text)


def _ranked(sample: bytes) -> list[str]:
    fits = {name: _fit(sample.decode(name)) for name in LATIN if _decodes(sample, name)}
    best = max(fits.values())
    latin = sorted((name for name in fits if fits[name] >= 0.9 * best), key=lambda n: -fits[n])
    runs = re.findall(rb"[\x80-\xff]+", sample)
    high, letters = sum(map(len, runs)), len(re.findall(rb"[A-Za-z]", sample))
    if (high < 1.5 * len(runs) or high <= letters) and best > 0.7:  # accents, among plain letters
        return latin
    return _other_scripts(sample) or latin


def _fit(text: str) -> float:
    """The share of the characters beyond ASCII that one alphabet and punctuation explain."""
    out_of_place = sum(
        a.islower() and b.isupper() and not b.isascii() for a, b in zip(text, text[1:])
    )
    counts = Counter(character for character in text if not character.isascii())
    explained = max(
        sum(
            n for c, n in counts.items() if c in PUNCTUATION or c in letters or c.lower() in letters
        )
        for letters in map(set, ALPHABETS)
    )
    return max(0, explained - out_of_place) / max(1, counts.total())


def _other_scripts(sample: bytes) -> list[str]:
    from charset_normalizer import from_bytes

    matches = sorted(
        from_bytes(sample, cp_isolation=OTHERS),
        key=lambda m: (round(m.chaos, 1), -m.coherence, OTHERS.index(m.encoding)),
    )
    return [match.encoding for match in matches]


def _how_telling(word: bytes, names: list[str]) -> tuple[int, int]:
    """A word should read differently in each encoding, and have many letters beyond ASCII."""
    readings = [_first_word(word.decode(name, "ignore")) for name in names]
    return len(set(readings)), len({c for c in readings[0] if not c.isascii()})


def _first_word(text: str) -> str:
    word = next(iter(text.split()), "")
    start = next((i for i, character in enumerate(word) if not character.isascii()), 0)
    return unicodedata.normalize("NFC", word[max(0, start - 12) :][:20].strip('.,;:!?"()'))
