# SHIM
from exactnda.bulk.batch import open_results, skip_finished

__all__ = ["open_results", "skip_finished"]
