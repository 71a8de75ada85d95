# SHIM
from exactnda.bulk.machine_list import HALTING_STEP, expected_of, lacks_halting_step, matches, step_limit, whole_number

__all__ = ["HALTING_STEP", "expected_of", "lacks_halting_step", "matches", "step_limit", "whole_number"]
