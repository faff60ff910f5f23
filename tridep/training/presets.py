"""The trade-offs between speed and accuracy that `--preset` names."""

from dataclasses import replace

from tridep.core.train.run import Preset
from tridep.dependency.train import templates as parsing
from tridep.tagger.train import templates as tagging

DEFAULT_ENCODER = "FacebookAI/xlm-roberta-base"
_DEFAULT = Preset(
    [tagging.FIRST_PASS, tagging.SECOND_PASS],
    parsing.PRUNER,
    parsing.PARSER,
    parsing.LABELLER,
    heads=8,
    margin=5.5,
)
PRESETS = {
    "fast": Preset(
        [tagging.FAST],
        parsing.PRUNER,
        parsing.PARSER,
        parsing.FAST_LABELLER,
        heads=5,
        margin=4.0,
        method="transition",
        is_frugal=True,
    ),
    "default": _DEFAULT,
    "accurate": replace(_DEFAULT, heads=10, margin=6.0, method="neural", is_thorough=True),
    "best": replace(_DEFAULT, heads=10, margin=6.0, method="neural", encoder=DEFAULT_ENCODER),
}
