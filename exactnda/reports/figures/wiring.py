# SHIM
from exactnda.reports.figures.weights import weights as weights
