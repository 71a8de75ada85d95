"""The command line: parse, call, print. Nothing else in the package prints.

Way in: `process.main`, which runs `app`. Each command has a module, and
`options` holds the options that they share.
"""

from exactnda.cli.process import main

__all__ = ["main"]
