"""From passages of text to sentences of words."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import numpy as np

from tridep import limits
from tridep.arrays import I32, U32, Mask
from tridep.errors import require, warn
from tridep.features.batch import Batch
from tridep.features.templates import compile_keys
from tridep.kernels.editing import cut_text
from tridep.kernels.hashing import hash_text
from tridep.kernels.keys import KeyMaker
from tridep.pipeline.characters import Characters
from tridep.pipeline.classifier import Classifier
from tridep.pipeline.key_map import KeyMap
from tridep.pipeline.multiwords import Multiwords
from tridep.pipeline.segmenter import Segmenter, token_spans
from tridep.sentence import BLANK, MultiwordToken, Passage, Sentence

GOES_ON, ENDS, ONE_WORD, SEVERAL_WORDS = range(4)  # the classes of the two decisions
_STOPS = np.array([hash_text(stop) for stop in ".!?。"], np.uint32)
_BINS = np.digitize(np.arange(33), (1, 2, 3, 4, 6, 9, 14, 21, 32))
_MISC = np.array(["SpaceAfter=No", BLANK], object)
_FULL_STOP = re.compile("[.!?…。！？؟۔।॥።]+")
_CLOSING = re.compile("[\"'”’»)\\]」』）]+")


def token_keys(maker: KeyMaker, batch: Batch, spaced: Mask, usual_tags: KeyMap) -> U32:
    batch["spaced"][:], batch["usual"][:] = spaced, usual_tags.get(batch["lower"])
    _mark_stretches(batch)
    return maker.keys(batch.atoms, batch.offsets)


def _mark_stretches(batch: Batch) -> None:
    """How far each token is from the full stops around it, and how its stretch of text opens."""
    is_stop = np.isin(batch["s1"], _STOPS) & (batch["punct"] == 1)
    is_stop[batch.offsets[1:] - 1] = True
    stops, rows = np.flatnonzero(is_stop), np.arange(len(is_stop))
    stretch = np.cumsum(is_stop) - is_stop
    firsts = np.concatenate([[0], stops + 1])[stretch]
    batch["since"][:] = _BINS.take(rows - firsts, mode="clip")
    batch["until"][:] = _BINS.take(stops[stretch] - rows, mode="clip")
    batch["opening"][:] = batch["shape"][firsts]


@dataclass
class Tokenizer:
    """`classifier` decides for each token whether it ends a sentence and is several words.

    Without `learned_sentences`, Unicode rules end the sentences.
    """

    segmenter: Segmenter
    classifier: Classifier
    usual_tags: KeyMap
    multiwords: Multiwords
    learned_sentences: bool
    _maker: KeyMaker = field(init=False)

    def __post_init__(self) -> None:
        require(len(self.classifier) == 4, "the sentence splitter is malformed")
        self._maker = compile_keys(self.classifier.templates)

    def tokenize(self, passages: Sequence[Passage]) -> list[Sentence]:
        """No passage is blank."""
        characters = Characters([passage.text for passage in passages])
        firsts, lasts = token_spans(characters, self.segmenter.find_ends(characters))
        starts, ends = characters.positions[firsts], characters.positions[lasts] + 1
        forms = cut_text(characters.text, starts, ends)
        if self.segmenter.has_spaced_words:
            forms = [" ".join(form.split()) for form in forms]
        spaced = characters.is_spaced[lasts] | characters.is_edge[lasts]
        lengths = np.diff(np.searchsorted(starts, characters.origins))
        margins, is_multiword = self._decide(forms, spaced, lengths)
        margins[np.repeat([passage.is_sentence for passage in passages], lengths)] = -np.inf
        bounds = _sentence_bounds(margins, np.cumsum(lengths))
        shifts = np.repeat([p.offset for p in passages] - characters.origins[:-1], lengths)
        misc = _MISC.take(spaced).tolist()
        file_starts, file_ends = (starts + shifts).tolist(), (ends + shifts).tolist()
        texts = cut_text(characters.text, starts[bounds[:-1]], ends[bounds[1:] - 1])
        sentences = [
            Sentence(
                forms[a:b],
                misc=misc[a:b],
                comments=["# text = " + _single_spaced(text)],
                starts=file_starts[a:b],
                ends=file_ends[a:b],
            )
            for (a, b), text in zip(pairwise(bounds.tolist()), texts)
        ]
        tokens = np.flatnonzero(is_multiword)
        owners = np.searchsorted(bounds, tokens, "right") - 1
        for owner, index in zip(owners[::-1].tolist(), (tokens - bounds[owners])[::-1].tolist()):
            _expand(sentences[owner], index, self.multiwords)
        return sentences

    def split(self, forms: list[str], spaces: Sequence[bool]) -> list[int]:
        """The index after each sentence of one passage's tokens."""
        lengths = np.array([len(forms)])
        margins, _ = self._decide(forms, np.array(spaces), lengths)
        return _sentence_bounds(margins, lengths)[1:].tolist()

    def _decide(self, forms: list[str], spaced: Mask, lengths: I32) -> tuple[np.ndarray, Mask]:
        """How much each token looks like a sentence's end, and whether it is several words."""
        batch = Batch.spell(forms, lengths.tolist())
        scores = self.classifier.scores(token_keys(self._maker, batch, spaced, self.usual_tags))
        if self.learned_sentences:
            margins = scores[:, ENDS].astype(np.float32) - scores[:, GOES_ON]
        else:
            margins = np.array(_ends_by_rule(forms, spaced.tolist()), np.float32)
        return margins, scores[:, SEVERAL_WORDS] > scores[:, ONE_WORD]


def _single_spaced(text: str) -> str:
    return text if text.isprintable() and "  " not in text else " ".join(text.split())


def _ends_by_rule(forms: list[str], spaced: list[bool]) -> list[bool]:
    ends, stopped = [], False
    for form, space, following in zip(forms, spaced, [*forms[1:], ""]):
        stopped = bool(_FULL_STOP.fullmatch(form) or (stopped and _CLOSING.fullmatch(form)))
        goes_on = _FULL_STOP.fullmatch(following) or (not space and _CLOSING.fullmatch(following))
        ends.append(stopped and not goes_on and not following[:1].islower())
        stopped &= not ends[-1]
    return ends


def _sentence_bounds(margins: np.ndarray, passage_ends: np.ndarray) -> np.ndarray:
    """0, and the index after each sentence. Only a sentence that is given as one is unbounded."""
    is_end = margins > 0
    is_end[passage_ends - 1] = True
    bounds = np.concatenate([[0], np.flatnonzero(is_end) + 1])
    most = limits.TEXT_SENTENCE_WORDS
    overlong = np.flatnonzero((np.diff(bounds) > most) & (margins[bounds[:-1]] > -np.inf))
    if not overlong.size:
        return bounds
    warn(
        f"over {most} words came without a sentence's end, and were cut into shorter sentences. "
        "If each line is a sentence, pass --input lines."
    )
    for start, end in zip(bounds[overlong], bounds[overlong + 1]):
        while end - start > most:
            start += most // 4 + margins[start + most // 4 : start + most].argmax() + 1
            is_end[start - 1] = True
    return np.concatenate([[0], np.flatnonzero(is_end) + 1])


def _expand(sentence: Sentence, index: int, multiwords: Multiwords) -> None:
    """Replace one token by its words. Later tokens have been expanded already."""
    token = sentence.forms[index]
    words = multiwords.expand(token)
    if len(words) == 1 or " " in token:
        return
    assert sentence.starts and sentence.ends
    start, end, added = sentence.starts[index], sentence.ends[index], len(words) - 1
    sentence.multiword_tokens = [
        MultiwordToken(index + 1, index + len(words), token, sentence.misc[index]),
        *(
            MultiwordToken(t.first + added, t.last + added, *t[2:])
            for t in sentence.multiword_tokens
        ),
    ]
    place = slice(index, index + 1)
    if "".join(words) == token:
        cuts = list(accumulate(map(len, words), initial=start))
        sentence.starts[place], sentence.ends[place] = cuts[:-1], cuts[1:]
    else:
        sentence.starts[place], sentence.ends[place] = [start] * len(words), [end] * len(words)
    sentence.forms[place], sentence.misc[place] = words, [BLANK] * len(words)
    sentence.heads += [None] * added
    for name in ("lemmas", "upos", "xpos", "feats", "deprels", "deps"):
        getattr(sentence, name).extend([BLANK] * added)
