"""Checks a report against the user's inputs, by substitution.

Nothing here comes from the search: the package imports only `errors`, `model` and the readers of `grammar`. What looks
like a copy of the engine is a second derivation, and must stay one.
"""

from tapirform.verify.checks import Verdict, verify
from tapirform.verify.report import stored_text

__all__ = ["Verdict", "stored_text", "verify"]
