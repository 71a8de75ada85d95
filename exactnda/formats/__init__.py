"""Readers and writers of machine files: one module for each format.

Way in: `registry.read_document` recognises the format and gives a `document.Document`: the machine, its
input, and what was assumed in reading it. `registry.writer` goes the other way, and `loading` finds the file.
`loading` also gives the machine its `tape`, and has `doubts` look at it.
"""
