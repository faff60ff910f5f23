"""Which treebanks have raw text in CC-100, the corpus from which XLM-R learned."""

from tridep.catalogue.treebanks import Treebank
from tridep.errors import UsageError

TERMS = "https://commoncrawl.org/terms-of-use"
LANGUAGES = frozenset(
    """af ar be bg ca cs cy da de el en es et eu fa fi fr ga gd gl he hi hr ht hu hy id is it ja ka
    ko ky la lt lv mr nl no pl pt ro ru sa sd sk sl sq sr sv ta te th tr ug uk ur uz vi wo yi zh
    """.split()  # noqa: SIM905
)
NOT_IN_XLM_R = ("ht", "wo")  # CC-100 has them all the same
UNSPACED = ("ja", "th", "vi", "zh")  # spaces do not show where their words end
FILES = {"zh_gsd": "zh-Hant", "zh_gsdsimp": "zh-Hans"}  # where the language's code is not the name
OTHER_SCRIPTS = {"sa_vedic": "Devanagari", "sr_set": "Cyrillic"}  # these treebanks are in Latin
OWN_TEXT = "Give text like the treebank's with --teach --raw FILE."


def text_code(treebank: Treebank) -> str:
    """The name of the treebank's file in CC-100. It is an error if none fits."""
    if treebank.language_code not in LANGUAGES:
        raise UsageError(f"CC-100 has no {treebank.language} to teach with. {OWN_TEXT}")
    if script := OTHER_SCRIPTS.get(treebank.code):
        raise UsageError(
            f"CC-100 has {treebank.language} in {script} script, and {treebank.code} is in Latin "
            f"script. {OWN_TEXT}"
        )
    return FILES.get(treebank.code, treebank.language_code)


def has_strong_teacher(treebank: Treebank) -> bool:
    """Whether XLM-R learned this language, in this script."""
    language = treebank.language_code
    is_known = language in LANGUAGES and language not in NOT_IN_XLM_R
    return is_known and treebank.code not in OTHER_SCRIPTS
