# SHIM
from exactnda.formats.native import FORMAT, document_from_tree, read, recognize

__all__ = ["FORMAT", "document_from_tree", "read", "recognize"]
