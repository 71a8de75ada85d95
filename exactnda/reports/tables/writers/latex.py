# SHIM
from exactnda.reports.tables.latex import latex_document, latex_fragment

__all__ = ["latex_document", "latex_fragment"]
