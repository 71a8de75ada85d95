"""The command line: parse, call, print. Nothing else in the package prints.

Way in: `process.main`, which runs `app`. The commands are in `proving`, `reporting`, `exporting`, `catalog` and
`batch`. `options` turns a command's signature into Typer's options.
"""

from exactnda.cli.process import main

__all__ = ["main"]
