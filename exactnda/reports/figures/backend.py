"""Importing this loads matplotlib, which by itself refuses to load if MPLBACKEND names a backend that is missing.

Jupyter sets that variable for every program that it starts, and our figures need no backend. One that exists
is still chosen, for the user's own figures.
"""

import importlib
import os
import sys
from contextlib import suppress

if "matplotlib" not in sys.modules and os.environ.get("MPLBACKEND"):
    _wanted = os.environ.pop("MPLBACKEND")
    try:
        with suppress(ValueError):
            importlib.import_module("matplotlib").rcParams["backend"] = _wanted
    finally:
        os.environ["MPLBACKEND"] = _wanted
