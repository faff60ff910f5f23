"""Learns the marks and letters of a treebank."""

from collections import Counter
from collections.abc import Sequence

from tridep.core.alphabet import Alphabet, has_dotless_i, is_diacritic
from tridep.core.marks import is_symbol
from tridep.kernels.columns import column
from tridep.kernels.forms import fold_word
from tridep.kernels.text.glossing import is_marks
from tridep.sentence import Sentence

RARE = 0.001  # uses of a diacritic for each word, at most
PURE = 0.9  # of a mark's uses have the tag of its class, for it to stand in for others


def learn_alphabet(sentences: Sequence[Sentence]) -> Alphabet:
    words = Counter(zip(column(sentences, "forms"), column(sentences, "upos")))
    has_universal_tags = any(upos == "PUNCT" for _, upos in words)
    marks: Counter[str] = Counter()
    typical: Counter[str] = Counter()
    letters: Counter[str] = Counter()
    for (form, upos), count in words.items():
        form = fold_word(form)
        if is_marks(form):
            marks[form] += count
            is_typical = upos == ("SYM" if is_symbol(form) else "PUNCT")
            typical[form] += count * (is_typical or not has_universal_tags)
        else:
            for letter in form:
                letters[letter] += count
    least = RARE * words.total()
    usual = {c for c, count in letters.items() if count > least or not is_diacritic(c)}
    return Alphabet(
        sorted(marks),
        [mark for mark, count in marks.most_common() if typical[mark] >= PURE * count],
        "".join(sorted(usual)),
        has_dotless_i("".join(column(sentences, "forms"))),
    )
