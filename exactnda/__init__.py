"""Prove and replay, in exact arithmetic, that a recurrent network simulates its automaton.

>>> import exactnda
>>> result = exactnda.verify("minsky-7-4")
>>> result.verdict, result.units, result.replay.steps
('certified', 259, 1869)
"""

import importlib
import sys
from types import ModuleType
from typing import TYPE_CHECKING

from exactnda.version import __version__

if TYPE_CHECKING:
    from exactnda.bulk.suite import run_suite
    from exactnda.bulk.word_results import test_words
    from exactnda.comparison.comparing import compare
    from exactnda.comparison.result import Compared
    from exactnda.comparison.summary import Comparison
    from exactnda.formats.catalog import catalog_names
    from exactnda.formats.loading import load, loads
    from exactnda.network import Network, write_network
    from exactnda.reports.figures.plotting import plot
    from exactnda.reports.floats.audit import float_audit
    from exactnda.reports.matrix import weight_matrix
    from exactnda.reports.reporting import report
    from exactnda.reports.tracing import trace
    from exactnda.support.errors import ExactNDAError, InputError
    from exactnda.support.options import ConstructionName, EncodingName, EngineName, Outcome, Verdict
    from exactnda.verification.certificate import write_certificate
    from exactnda.verification.checking import check
    from exactnda.verification.exporting import convert, export
    from exactnda.verification.network_reading import read_network
    from exactnda.verification.result import Interrupted, Verification
    from exactnda.verification.verify import build_network, encode, verify

__all__ = [
    "Compared",
    "Comparison",
    "ConstructionName",
    "EncodingName",
    "EngineName",
    "ExactNDAError",
    "InputError",
    "Interrupted",
    "Network",
    "Outcome",
    "Verdict",
    "Verification",
    "__version__",
    "build_network",
    "catalog_names",
    "check",
    "compare",
    "convert",
    "encode",
    "export",
    "float_audit",
    "load",
    "loads",
    "plot",
    "read_network",
    "report",
    "run_suite",
    "test_words",
    "trace",
    "verify",
    "weight_matrix",
    "write_certificate",
    "write_network",
]

_MODULES = {
    "bulk.suite": ("run_suite",),
    "bulk.word_results": ("test_words",),
    "comparison.comparing": ("compare",),
    "comparison.result": ("Compared",),
    "comparison.summary": ("Comparison",),
    "formats.catalog": ("catalog_names",),
    "formats.loading": ("load", "loads"),
    "network": ("Network", "write_network"),
    "reports.figures.plotting": ("plot",),
    "reports.floats.audit": ("float_audit",),
    "reports.matrix": ("weight_matrix",),
    "reports.reporting": ("report",),
    "reports.tracing": ("trace",),
    "support.errors": ("ExactNDAError", "InputError"),
    "support.options": ("ConstructionName", "EncodingName", "EngineName", "Outcome", "Verdict"),
    "verification.certificate": ("write_certificate",),
    "verification.checking": ("check",),
    "verification.exporting": ("convert", "export"),
    "verification.network_reading": ("read_network",),
    "verification.result": ("Interrupted", "Verification"),
    "verification.verify": ("build_network", "encode", "verify"),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Load on first use, so that the command line is in charge of Ctrl-C and errors before the slow imports."""
        if name in _HOMES:
            return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
        try:
            return importlib.import_module(f"{__name__}.{name}")
        except ModuleNotFoundError as error:
            if error.name != f"{__name__}.{name}":
                raise
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    class _FormerWords(ModuleType):
        """``exactnda.words``, from which programs had to take `Side` before that was in `exactnda.machines`."""

        Side = property(lambda self: __getattr__("machines").Side)

    sys.modules[f"{__name__}.words"] = _FormerWords(f"{__name__}.words")
