"""How large a network is, how long it learns and how it is kept from learning by heart."""

from dataclasses import dataclass, replace

import numpy as np

from tridep.neural.train.sources import Source

WORDS_READ = 800_000  # of a treebank of 20,000 words. It grows more slowly than the size.
LEAST_EPOCHS, MOST_EPOCHS = 3, 80
USUAL_EPOCHS, MOST_USUAL = 20, 4_000_000  # words; what a network with no encoder needs at least
ROTE_EPOCHS = 36  # from so many on, a network needs all its dropout
ENCODER_READ, ENCODER_EPOCHS = 500_000, 24  # on an encoder, no more than the larger is needed
LEANING_WORDS = 60_000  # a larger treebank teaches a network more than a table of vectors does
TAUGHT_EPOCHS = 8  # of 300,000 words. Of more text, fewer.
LAST_EPOCHS = 1.5
MUCH_TAUGHT = 1_000_000  # words, which can fill a larger network
LEAST_STEPS = 300
WARM_UP, COOL_DOWN = 0.03, 0.7  # shares of the steps
RARITY = 1.0  # a feature seen so often is dropped half of the time, as if it were unknown


@dataclass(frozen=True)
class Plan:
    steps: int
    words: int  # in a step
    width: int = 128  # of a word's input
    size: int = 96  # of an LSTM's state
    rate: float = 0.005
    decay: float = 0.5
    embedding_rate: float = 0.1
    dropout: float = 0.16
    swaps: float = 0.2  # the share of words that give way to another of their tags and label
    grafts: float = 1.0  # the share of sentences in which a phrase does
    nudge: float = 0.15  # the spread of adversarial changes to the treebank's inputs
    has_second: bool = True  # a small network that reads the tags
    has_hints: bool = False  # side tasks
    outside_dropout: float = 1.0  # over the usual
    networks: int = 1  # of this plan, whose scores are averaged
    own_share: float = 1.0  # of the steps that come from the treebank

    @classmethod
    def of(cls, own: int, taught: int, source: Source | None, effort: float) -> "Plan":
        """For a treebank of `own` words, and so many that a teacher has labelled."""
        read = max(WORDS_READ * (own / 20_000) ** 0.4, LEAST_EPOCHS * own)
        if not (source and source.is_contextual):
            read = max(read, min(USUAL_EPOCHS * own, MOST_USUAL))
        read = min(read, MOST_EPOCHS * own)
        if taught:
            share = min(0.4, max(0.08, 2 * own / (own + taught)))
            epochs = max(2, TAUGHT_EPOCHS * min(1, 300_000 / taught) ** 0.25)
            read = max(read, epochs * taught / (1 - share))
        words = int(min(max(500, read / 6000), max(50, read / LEAST_STEPS)))
        plan = cls(max(10, int(effort * read / words)), words)
        plan = replace(plan, decay=min(plan.decay, 1000 / plan.steps))
        if taught:
            plan = replace(plan, size=128 if taught < MUCH_TAUGHT else 160, rate=0.004)
            return replace(plan, dropout=0.12, swaps=0.05, grafts=0.4, own_share=share)
        if source and source.is_contextual:
            plan = replace(
                plan, size=128, embedding_rate=0.03, dropout=0.2, networks=source.readers
            )
            steps = min(plan.steps, max(ENCODER_READ, ENCODER_EPOCHS * own) // words)
            return replace(plan, steps=steps, swaps=0, grafts=0, nudge=0)
        if source and own < LEANING_WORDS:
            plan = plan._leaning(source.readers)
        elif source:
            plan = replace(plan, size=128, embedding_rate=0.07)
        return plan._eased(min(1, read / own / ROTE_EPOCHS))

    @classmethod
    def last_pass(cls, own: int) -> "Plan":
        """Short steps on the treebank alone, after a teacher's text."""
        words = min(1200, max(50, own // 100))
        plan = cls(max(10, int(LAST_EPOCHS * own / words)), words, rate=5e-4, embedding_rate=0.01)
        return replace(plan, decay=0.1, dropout=0.12, swaps=0.03, grafts=0.3)

    def _leaning(self, networks: int) -> "Plan":
        """Slow embeddings make a network lean on a table of vectors, if the treebank is small."""
        plan = replace(self, size=112, embedding_rate=0.03, nudge=0.25, outside_dropout=2.3)
        plan = replace(plan, has_hints=True, has_second=False, networks=networks)
        if networks == 1:
            return plan
        return replace(plan, width=96, size=80, rate=0.006, steps=2 * plan.steps)

    def _eased(self, risk: float) -> "Plan":
        """A treebank that is read only a few times runs less `risk` of being learned by heart."""
        plan = replace(self, swaps=self.swaps * risk, grafts=self.grafts * risk)
        dropout, rate = self.dropout * (0.6 + 0.4 * risk), self.embedding_rate / risk**0.5
        return replace(plan, dropout=dropout, embedding_rate=rate)

    def narrowed(self, size: int) -> "Plan":
        """A small network needs less dropout, and takes longer steps."""
        plan = replace(self, width=size, size=size, rate=0.008)
        return replace(plan, dropout=0.7 * self.dropout, swaps=0.5 * self.swaps)

    def resumed(self) -> "Plan":
        """Fewer and shorter steps, for a network that has learned before."""
        rates = 0.3 * self.rate, 0.3 * self.embedding_rate
        steps = max(min(self.steps, 100), self.steps // 5)
        return replace(self, steps=steps, rate=rates[0], embedding_rate=rates[1])

    def share(self, step: int) -> float:
        """Of the full rate."""
        done = (step + 0.5) / self.steps
        return min(1, done / WARM_UP, (1 - done) / COOL_DOWN)

    def feature_dropout(self, counts: np.ndarray) -> np.ndarray:
        kept = (1 - self.dropout / 2.2) * counts / (RARITY + counts)
        return 1 - kept
