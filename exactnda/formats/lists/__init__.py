"""The reading of lists: of words with what is expected of them, and the parts that a list of machines shares.

Way in: `word_list.read_cases`. `rows`, `columns` and `outcomes` serve both kinds of list.
"""
