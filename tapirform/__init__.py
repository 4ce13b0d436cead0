"""From Feynman diagrams to scalar integral families."""

__version__ = "1.0.0"
