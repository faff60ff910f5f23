"""Writes WordNet's English words, with their inflections, as a file for `tridep train --lexicon`.

    python tools/wordnet_lexicon.py [FOLDER] > wordnet.tsv

FOLDER holds WordNet 3.0's database, by default where Debian's `wordnet-base` puts it.
WordNet is copyright 2006 by Princeton University, whose licence asks that its notice goes with
every copy.
"""

import re
import sys
from collections import Counter, defaultdict
from collections.abc import Iterator
from pathlib import Path

UPOS = {"noun": "NOUN", "verb": "VERB", "adj": "ADJ", "adv": "ADV"}
SENSE_TYPES = {"1": "noun", "2": "verb", "3": "adj", "4": "adv", "5": "adj"}
NAMED_KINDS = {"14", "15", "18", "28"}  # the files of groups, places, people and times
PLAIN = {"noun": "Number=Sing", "verb": "_", "adj": "Degree=Pos", "adv": "_"}
PLURAL, THIRD, PAST, GERUND = "Number=Plur", "Number=Sing|Person=3|Tense=Pres", "Tense=Past", "_"
COMPARATIVE, SUPERLATIVE = "Degree=Cmp", "Degree=Sup"
WORD = re.compile(
    r"[a-z]{3,}|[A-Z]{3,5}|[A-Z][a-z]{2,}(?:[A-Z][a-z]+)?|[A-Za-z]+\.(?:[A-Za-z]+\.)*"
)
DOUBLES = re.compile(r"(?:[^aeiou]|qu)*[aeiou][^aeiouwxy]")
SHORT_ADJECTIVE = re.compile(r"[^aeiou]*[aeiou]+[^aeiou]*(?:e|ow|er)?")


def lemmas(folder: Path, part: str) -> set[str]:
    """The single words of one part of speech, without the names of genera and the like."""
    found = set()
    for line in (folder / f"data.{part}").read_text().splitlines():
        if not line.startswith(" "):
            _, kind, _, count, *rest = line.split()
            for word in rest[: 2 * int(count, 16) : 2]:
                word = word.partition("(")[0]
                is_named = part != "noun" or kind in NAMED_KINDS or "@i" in rest
                if WORD.fullmatch(word) and (is_named or not word.istitle()):
                    found.add(word)
    found -= {word.upper() for word in found if word.islower()}
    return found | ({"be", "do", "go"} if part == "verb" else set())


def frequencies(folder: Path) -> Counter[tuple[str, str]]:
    counts: Counter[tuple[str, str]] = Counter()
    for line in (folder / "cntlist.rev").read_text().splitlines():
        sense, _, count = line.split()
        lemma, _, kind = sense.partition("%")
        counts[lemma, SENSE_TYPES[kind[0]]] += int(count)
    return counts


def with_s(word: str) -> str:
    if re.search("[^aeiou]y$", word) and word.islower():
        return word[:-1] + "ies"
    return word + ("es" if re.search("(?:[sxz]|[cs]h)$", word) else "s")


def with_ending(word: str, ending: str) -> str:
    """Add `ed`, `er`, `est` or `ing`."""
    if DOUBLES.fullmatch(word):
        return word + word[-1] + ending
    if ending != "ing":
        return re.sub("(?<=[^aeiou])y$", "i", word.removesuffix("e")) + ending
    return re.sub("(?<![eoy])e$", "", re.sub("ie$", "y", word)) + ending


def regular_forms(word: str, part: str) -> Iterator[tuple[str, str]]:
    if not word.isalpha():
        return
    if part == "noun" and word.islower() and not re.search("(?:[^su]s|ness)$", word):
        yield re.sub("man$", "men", word) if word.endswith("man") else with_s(word), PLURAL
        if word.endswith("man"):
            yield word + "s", PLURAL
    elif part == "noun" and word.endswith(("an", "ist")):
        yield word + "s", PLURAL
    elif part == "verb" and word != "be":
        yield word + "es" if re.search("[^aeiou]o$", word) else with_s(word), THIRD
        yield with_ending(word, "ed"), PAST
        yield with_ending(word, "ing"), GERUND
    elif part == "adj" and word.islower() and SHORT_ADJECTIVE.fullmatch(word):
        yield with_ending(word, "er"), COMPARATIVE
        yield with_ending(word, "est"), SUPERLATIVE


def irregular_feats(form: str, part: str) -> str:
    if part == "noun":
        return PLURAL
    if part == "verb":
        return GERUND if form.endswith("ing") else THIRD if form.endswith("s") else PAST
    return SUPERLATIVE if form.endswith("st") else COMPARATIVE


def readings(folder: Path, part: str) -> Iterator[tuple[str, str, str]]:
    """(form, lemma, FEATS), with the likeliest lemma of each form first."""
    words, counts = lemmas(folder, part), frequencies(folder)
    found: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for line in (folder / f"{part}.exc").read_text().splitlines():
        form, *bases = line.split()
        for base in bases:
            if base in words and base != form and form.isalpha():
                found[form][base] = irregular_feats(form, part)
    for word in sorted(words):
        for form, feats in regular_forms(word, part):
            # `species` is not the plural of `specie`, nor `seed` the past of `see`.
            is_own_word = form in words and (
                part == "verb" or counts[form, part] > counts[word, part]
            )
            if not is_own_word:
                found[form].setdefault(word, feats)
    for word in words:
        is_inflected = word in found and part in ("adj", "adv")  # WordNet lists `bigger` as well
        if not is_inflected or counts[word, part] > max(counts[b, part] for b in found[word]):
            is_shared = word in found and part == "verb"
            found[word][word] = "VerbForm=Inf" if is_shared else PLAIN[part]
    for form, bases in sorted(found.items()):
        for base in sorted(bases, key=lambda base: -counts[base, part]):
            yield form, base, bases[base]


def lexicon(folder: str = "/usr/share/wordnet") -> str:
    lines = ["# From WordNet 3.0, copyright 2006 by Princeton University. All rights reserved.\n"]
    for part, upos in UPOS.items():
        for form, lemma, feats in readings(Path(folder), part):
            is_name = part == "noun" and lemma[0].isupper()
            tags = ("PROPN", upos)[: 1 + lemma.isupper()] if is_name else (upos,)
            lines += [f"{form}\t{lemma}\t{tag}\t{feats}\n" for tag in tags]
    return "".join(lines)


if __name__ == "__main__":
    sys.stdout.write(lexicon(*sys.argv[1:]))
