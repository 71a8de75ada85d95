# SHIM
from exactnda.bulk.batch import records_of

__all__ = ["records_of"]
