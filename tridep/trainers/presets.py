"""The trade-offs between speed and accuracy that `--preset` names."""

from dataclasses import dataclass, replace

from tridep.features import parsing, tagging

CLUSTER_ATOMS = ("cluster", "casing", "guess")


@dataclass(frozen=True)
class Preset:
    name: str
    tagger: list[list[str]]  # templates for each pass
    pruner: dict[str, list[str]]
    parser: dict[str, list[str]]
    labeller: list[str]
    heads: int  # the most that the pruner keeps for a word
    margin: float  # and how many logits below the best
    has_clusters: bool = True

    def usable(self, templates: list[str]) -> list[str]:
        """A method's own templates, less those that would need raw text."""
        return templates if self.has_clusters else _unclustered(templates)

    def without_clusters(self) -> "Preset":
        return replace(
            self,
            tagger=[_unclustered(templates) for templates in self.tagger],
            pruner={kind: _unclustered(templates) for kind, templates in self.pruner.items()},
            parser={kind: _unclustered(templates) for kind, templates in self.parser.items()},
            labeller=_unclustered(self.labeller),
            has_clusters=False,
        )


def _unclustered(templates: list[str]) -> list[str]:
    return [text for text in templates if not any(atom in text for atom in CLUSTER_ATOMS)]


_DEFAULT = Preset(
    "default",
    [tagging.FIRST_PASS, tagging.SECOND_PASS],
    parsing.PRUNER,
    parsing.PARSER,
    parsing.LABELLER,
    heads=8,
    margin=5.5,
)
PRESETS = {
    "fast": Preset(
        "fast",
        [tagging.FAST],
        parsing.PRUNER,
        parsing.PARSER,
        parsing.FAST_LABELLER,
        heads=5,
        margin=4.0,
    ),
    "default": _DEFAULT,
    "accurate": replace(_DEFAULT, name="accurate", heads=10, margin=6.0),
}
