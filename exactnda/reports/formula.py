# SHIM
from exactnda.reports.census import unit_formula as unit_formula
