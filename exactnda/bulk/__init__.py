"""Many verifications at once: a list of machines, a list of words for one machine, or the catalog's suite.

- `batch` runs the jobs of a `machine_list` on many cores and in flat memory; `records` makes each job's record.
- `words` runs the cases of a list, which `formats.lists` reads, on one machine. `word_views` writes the results as
  they come, and `word_results` keeps them for Python.
- `suite` verifies the known runs of the catalog.
"""
