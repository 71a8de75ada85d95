"""The command line: parse, call, print. Nothing else in the package prints.

Way in: `app.main`. Each command has a module, and `options` holds the options that they share.
"""

from exactnda.cli.app import main

__all__ = ["main"]
