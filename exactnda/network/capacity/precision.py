# SHIM
from exactnda.network.floats import is_binary

__all__ = ["is_binary"]
