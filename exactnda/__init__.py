"""Prove and replay, in exact arithmetic, that a recurrent network simulates its automaton.

>>> import exactnda
>>> result = exactnda.verify("minsky-7-4")
>>> result.verdict, result.units, result.replay.steps
('certified', 259, 1869)
"""

import importlib
from typing import TYPE_CHECKING

from exactnda.version import __version__

if TYPE_CHECKING:
    from exactnda.bulk.suite import run_suite
    from exactnda.bulk.words import test_words
    from exactnda.formats.catalog import catalog_names
    from exactnda.formats.loading import load
    from exactnda.network import Network, write_network
    from exactnda.network.exchange.reading import read_network
    from exactnda.reports.figures.plotting import plot
    from exactnda.reports.floats.audit import float_audit
    from exactnda.reports.matrix import weight_matrix
    from exactnda.reports.reporting import report
    from exactnda.support.errors import ExactNDAError, InputError
    from exactnda.verification.certificate import write_certificate
    from exactnda.verification.tracing import trace
    from exactnda.verification.verify import Interrupted, Verification, build_network, encode, verify

__all__ = [
    "ExactNDAError",
    "InputError",
    "Interrupted",
    "Network",
    "Verification",
    "__version__",
    "build_network",
    "catalog_names",
    "encode",
    "float_audit",
    "load",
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

_HOMES = {
    "run_suite": "bulk.suite",
    "test_words": "bulk.words",
    "catalog_names": "formats.catalog",
    "write_certificate": "verification.certificate",
    "weight_matrix": "reports.matrix",
    "plot": "reports.figures.plotting",
    "float_audit": "reports.floats.audit",
    "load": "formats.loading",
    "Network": "network",
    "read_network": "network.exchange.reading",
    "encode": "verification.verify",
    "write_network": "network",
    "report": "reports.reporting",
    "ExactNDAError": "support.errors",
    "InputError": "support.errors",
    "trace": "verification.tracing",
    "Interrupted": "verification.verify",
    "Verification": "verification.verify",
    "build_network": "verification.verify",
    "verify": "verification.verify",
}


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
