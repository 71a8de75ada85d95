# SHIM
from exactnda.bulk.word_list import Case, WordList, list_name, read_cases

__all__ = ["Case", "WordList", "list_name", "read_cases"]
