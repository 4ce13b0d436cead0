"""From Feynman diagrams to scalar integral families. docs/python.md describes the names of `__all__`.

They are loaded on first use, because every call from FORM imports this file.
"""

__version__ = "1.0.0"
__all__ = ["Config", "Family", "Map", "Result", "TapirError", "analyse", "analyse_families", "read_config"]

TYPE_CHECKING = False
if TYPE_CHECKING:
    from tapirform.api import Config, Family, Map, Result, TapirError, analyse, analyse_families, read_config
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'tapirform' has no attribute {name!r}")
        from tapirform import api

        return getattr(api, name)
