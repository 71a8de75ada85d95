# SHIM
from exactnda.formats.typeset import read, recognize

__all__ = ["read", "recognize"]
