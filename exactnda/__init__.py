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
    from exactnda.batch.suite import run_suite
    from exactnda.batch.words import test_words
    from exactnda.catalog import catalog_names
    from exactnda.evidence.certificate import write_certificate
    from exactnda.exchange.reading import read_network
    from exactnda.figures.plotting import plot
    from exactnda.floats.audit import float_audit
    from exactnda.loading import load
    from exactnda.matrix import weight_matrix
    from exactnda.network import Network, write_network
    from exactnda.reports.reporting import report
    from exactnda.support.errors import ExactNDAError, InputError
    from exactnda.tracing import trace
    from exactnda.verification import Interrupted, Verification, build_network, encode, verify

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
    "run_suite": "batch.suite",
    "test_words": "batch.words",
    "catalog_names": "catalog",
    "write_certificate": "evidence.certificate",
    "weight_matrix": "matrix",
    "plot": "figures.plotting",
    "float_audit": "floats.audit",
    "load": "loading",
    "Network": "network",
    "read_network": "exchange.reading",
    "encode": "verification",
    "write_network": "network",
    "report": "reports.reporting",
    "ExactNDAError": "support.errors",
    "InputError": "support.errors",
    "trace": "tracing",
    "Interrupted": "verification",
    "Verification": "verification",
    "build_network": "verification",
    "verify": "verification",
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
