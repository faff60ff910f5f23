"""Case markers in labels: `obl:in`, `advcl:because`, `conj:and`, `obl:на:acc`."""

from unicodedata import category, normalize

from tridep.enhancing.basic import BasicTree
from tridep.sentence import BLANK

MARKED_BY = {
    "nmod": ("case",),
    "obl": ("case",),
    "acl": ("mark", "case"),
    "advcl": ("mark", "case"),
    "conj": ("cc",),
}
SAID_BY_THE_SUBTYPE = {"agent", "desc", "npmod", "poss", "relcl", "tmod", "unmarked"}
LETTERS = {"Ll", "Lm", "Lo", "Mn", "Mc", "Me"}  # all that the validator allows in a marker


def marked_label(tree: BasicTree, word: int) -> str:
    deprel, label = tree.sentence.deprels[word], tree.labels[word]
    if deprel == BLANK:
        return "dep" if tree.sentence.heads[word] else "root"
    if label not in MARKED_BY or deprel.partition(":")[2] in SAID_BY_THE_SUBTYPE:
        return deprel
    case = _case(tree, word) if label in ("nmod", "obl") else ""
    return ":".join(filter(None, [deprel, _marker(tree, word), case]))


def _marker(tree: BasicTree, word: int) -> str:
    markers = tree.dependents(word, MARKED_BY[tree.labels[word]])
    if tree.labels[word] == "conj":
        markers = markers or _conjunctions_of_the_series(tree, word)
    elif tree.labels[word] == "advcl":
        markers = markers or list(filter(tree.is_wh, tree.dependents(word, ["advmod"])))
    markers = [m for m in markers if not tree.sentence.deprels[m].endswith(":preconj")]
    if not markers:
        return ""
    marker = markers[-1]
    sentence = tree.sentence
    # A participle that serves as an adposition, such as "including", is not its verb.
    is_itself = sentence.upos[marker] == "VERB" or sentence.lemmas[marker] == BLANK
    words = [(sentence.forms if is_itself else sentence.lemmas)[marker]]
    words += (sentence.forms[part] for part in tree.dependents(marker, ["fixed"]))
    parts = normalize("NFC", " ".join(words).lower()).replace("-", " ").replace("/", " ").split()
    return "_".join(parts) if LETTERS.issuperset(map(category, "".join(parts))) else ""


def _conjunctions_of_the_series(tree: BasicTree, word: int) -> list[int]:
    """In "a, b and c", b has the conjunction of c."""
    first = tree.parent(word)
    later = [] if first is None else [c for c in tree.dependents(first, ["conj"]) if c > word]
    return next(filter(None, (tree.dependents(conjunct, ["cc"]) for conjunct in later)), [])


def _case(tree: BasicTree, word: int) -> str:
    """The nominative marks nothing, nor does an accusative that only pronouns have."""
    case = tree.feature(word, "Case")
    if case == "Nom" or tree.feature(word, "Poss") or not (case.isascii() and case.isalpha()):
        return ""
    inflecting = (w for w, tag in enumerate(tree.sentence.upos) if tag not in ("PRON", "DET"))
    if case == "Acc" and all(tree.feature(w, "Case") in ("", "Nom") for w in inflecting):
        return ""
    return case.lower()
