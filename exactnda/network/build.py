# SHIM
from exactnda.network.builder import BIAS
from exactnda.network.paper import PaperBuilder, _gate_weight, carriers

__all__ = ["BIAS", "_Wiring", "_gate_weight", "carriers"]


class _Wiring(PaperBuilder):
    @property
    def open(self) -> dict[str, list[int]]:
        return {"BSL": [n for n, unit in enumerate(self.units) if unit.layer == "BSL"]}
