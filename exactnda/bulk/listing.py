# SHIM
from exactnda.bulk.machine_list import Job, open_list

__all__ = ["Job", "open_list"]
