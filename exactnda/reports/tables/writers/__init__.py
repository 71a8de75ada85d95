# SHIM
from exactnda.reports.tables.rendering import FORMATS, WRITERS, Tabular, require_format

__all__ = ["FORMATS", "WRITERS", "Tabular", "require_format"]
