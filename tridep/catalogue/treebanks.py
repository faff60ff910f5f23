"""The list of treebanks, and the names by which users ask for one."""

import re
from functools import cache
from pathlib import Path
from typing import NamedTuple

from tridep.errors import UsageError

RELEASE = "2.17"
ALIASES = {
    "bokmaal": "no_bokmaal",
    "bokmål": "no_bokmaal",
    "nb": "no_bokmaal",
    "nynorsk": "no_nynorsk",
    "nn": "no_nynorsk",
    "zh_hans": "zh_gsdsimp",
    "zh_hant": "zh_gsd",
    "mandarin": "zh",
    "farsi": "fa",
    "slovene": "sl",
}


class Treebank(NamedTuple):
    """`role` is `default`, `other` or `untrainable`. The last has no `training_words`."""

    code: str
    repository: str
    licence: str
    training_words: int
    role: str

    @property
    def language_code(self) -> str:
        return self.code.partition("_")[0]

    @property
    def language(self) -> str:
        return self.repository.removeprefix("UD_").partition("-")[0].replace("_", " ")

    @property
    def is_default(self) -> bool:
        return self.role == "default"

    @property
    def is_trainable(self) -> bool:
        return self.role != "untrainable"

    @property
    def is_non_commercial(self) -> bool:
        return "-NC" in self.licence


@cache
def treebanks() -> list[Treebank]:
    lines = Path(__file__).with_suffix(".tsv").read_text(encoding="utf-8").splitlines()
    return [
        Treebank(code, repository, licence, int(words or 0), role)
        for code, repository, licence, words, role in (line.split("\t") for line in lines[1:])
    ]


def named(name: str) -> list[Treebank]:
    """The treebank of that name, or those of that language with the default first."""
    key = ALIASES.get(_plain(name), _plain(name))
    found = [each for each in treebanks() if key in _names(each)]
    return sorted(found, key=lambda each: not each.is_default)


def trainable(name: str) -> list[Treebank]:
    """Those of `named` that a model can be trained on. It is an error if there is none."""
    if not isinstance(name, str):
        raise UsageError(f"expected the name of a language, not a {type(name).__name__}.")
    found, see = named(name), "See `tridep download --list`."
    if not found:
        raise UsageError(f"there is no language or treebank {name!r}.{suggestion(name)} {see}")
    if usable := [each for each in found if each.is_trainable]:
        return usable
    default = named(found[0].language_code)[0]
    raise UsageError(
        f"in UD {RELEASE}, {name} has too little training data, or comes without its words. "
        + (f"For {default.language}, try {default.code}." if default.is_default else see)
    )


def is_language(name: str, treebank: Treebank) -> bool:
    return _plain(name) in (treebank.language_code, _plain(treebank.language))


def suggestion(name: str) -> str:
    """A sentence with the names that a mistyped one may stand for, or nothing."""
    from difflib import get_close_matches

    key = _plain(name)
    known = {k: v for each in treebanks() if each.is_trainable for k, v in _names(each).items()}
    begun = [k for k in known if key and k.startswith(key) and "_" not in k[len(key) :]]
    close = get_close_matches(key, known, cutoff=0.7) + begun
    language = key.partition("_")[0]  # as in the locale pt_BR
    close = list(dict.fromkeys(close + [language] * (language in known)))[:3]
    return f" Did you mean {' or '.join(known[k] for k in close)}?" if close else ""


@cache
def _names(treebank: Treebank) -> dict[str, str]:
    """Each name as it is compared, and as it is shown."""
    names = treebank.language_code, treebank.language, treebank.code, treebank.repository
    return {_plain(name): name for name in names}


def _plain(name: str) -> str:
    return re.sub("[ -]", "_", name.strip().lower()).removeprefix("ud_")
