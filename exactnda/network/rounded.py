# SHIM
from exactnda.network.floats import FloatNetwork, rounded

__all__ = ["FloatNetwork", "rounded"]
