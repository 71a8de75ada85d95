"""What goes into a paper or onto a screen, with its numbers taken from the certified network.

Ways in: `reporting.report`, whose tables `sections` makes from the counts of `census`; `figures.plotting.plot`;
`tracing.trace`, and its `page`; `floats.audit.float_audit`; `matrix.weight_matrix`; and the paper's `experiments`.
Tables, figures and the page take their choice of cells from `cells`.
"""
