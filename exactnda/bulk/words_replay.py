"""SHIM."""  # SHIM

from exactnda.bulk.words import ever_accepts, has_tape

__all__ = ["ever_accepts", "has_tape"]
