# SHIM
from exactnda.reports.figures.plane import cells as cells
