"""What all the notations share that people type by hand: tables, Markdown, lists of rules and LaTeX.

A reader finds the rules, and gives them to a `draft.Draft`. All other lines go to the draft's `settings`. Once the
machine's names are known, `stated` works out what those lines say of it, with `prose` for whole sentences, and the
draft makes the machine. `markup` and `marks` take off what surrounds a name. `transitions` and `classes` read tuples.
"""
