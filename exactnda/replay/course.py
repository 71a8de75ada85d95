"""SHIM."""  # SHIM

from exactnda.replay.driver import Leg
from exactnda.replay.driver import RunDriver as Course

__all__ = ["Course", "Leg"]
