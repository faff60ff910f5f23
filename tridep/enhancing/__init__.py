"""Enhanced dependencies from a basic tree, by UD's guidelines and in any language.

Schuster and Manning (2016) describe them. Gapping, which needs empty nodes, is left out.
"""

from tridep.enhancing.graph import enhanced, enhanced_deps

__all__ = ["enhanced", "enhanced_deps"]
