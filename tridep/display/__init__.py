"""Trees as terminal text, SVG and HTML."""

from tridep.display.pages import to_html, to_svg
from tridep.display.terminal import to_text

__all__ = ["to_html", "to_svg", "to_text"]
