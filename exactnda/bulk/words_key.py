# SHIM
from exactnda.bulk.answer_key import KEY_DELIMITERS as DELIMITERS
from exactnda.bulk.answer_key import KeyWriter

__all__ = ["DELIMITERS", "KeyWriter"]
