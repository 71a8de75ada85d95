"""Prove and replay, in exact arithmetic, that a recurrent network simulates its automaton.

>>> import exactnda
>>> result = exactnda.verify("minsky-7-4")
>>> result.verdict, result.units, result.replay.steps
('certified', 259, 1869)
"""

from exactnda.batch.suite import run_suite
from exactnda.catalog import catalog_names
from exactnda.evidence.certificate import write_certificate
from exactnda.exchange.weights import weight_matrix
from exactnda.figures.plotting import plot
from exactnda.floats.audit import float_audit
from exactnda.loading import load
from exactnda.network import Network, read_network, write_network
from exactnda.reports.reporting import report
from exactnda.support.errors import ExactNDAError, InputError
from exactnda.tracing import trace
from exactnda.verification import Interrupted, Verification, build_network, verify
from exactnda.version import __version__

__all__ = [
    "ExactNDAError",
    "InputError",
    "Interrupted",
    "Network",
    "Verification",
    "__version__",
    "build_network",
    "catalog_names",
    "float_audit",
    "load",
    "plot",
    "read_network",
    "report",
    "run_suite",
    "trace",
    "verify",
    "weight_matrix",
    "write_certificate",
    "write_network",
]
