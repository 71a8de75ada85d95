# SHIM
from exactnda.network.construction import require_modest_numbers

__all__ = ["require_modest_numbers"]
