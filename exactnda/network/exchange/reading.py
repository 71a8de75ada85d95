# SHIM
from exactnda.network.exchange import read_any, read_network

__all__ = ["read_any", "read_network"]
