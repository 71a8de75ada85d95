# SHIM
from exactnda.network.compact.sums import LAYERS, READ, UNPACK

__all__ = ["LAYERS", "READ", "UNPACK"]
