"""The bundled machines, one native file each, with their sources and the figures that their runs must give.

Way in: `catalog_names`; `exactnda.formats.loading.load` reads an entry like any other file.
"""

from pathlib import Path

_FOLDER = Path(__file__).parent


def catalog_names() -> list[str]:
    """Return the names of the bundled machines, in alphabetical order. Every function takes one in place of a file.

    >>> "minsky-7-4" in catalog_names()
    True
    """
    return sorted(path.stem for path in _FOLDER.glob("*.toml"))


def entry_text(name: str) -> str:
    return (_FOLDER / f"{name}.toml").read_text("utf-8")
