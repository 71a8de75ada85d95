# SHIM
from exactnda.reports.sections import comparison as comparison
