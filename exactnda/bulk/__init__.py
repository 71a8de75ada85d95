"""Many verifications at once: a user's list, on many cores and in flat memory, or the catalog's suite.

Ways in: `dispatch` takes the tasks of a `listing` to `records`, which `results` stores; `suite.run_suite`;
`words.test_words` for many words on one machine.
"""
