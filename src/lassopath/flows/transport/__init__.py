"""The lasso with any y: moving supplies to demands at the least cost.

ADMM (`iterate`) works on a rounded `problem`. Its flow either becomes the first tree of the network
simplex (`crossover`, `quick`), or is made feasible and proven within a gap (`rounding`). Then
`unrounding` gives it the true amounts.

Where the problem's rounding matters, `network` states the task exactly, in whole numbers of any
size, and `scaling` solves that by a series of problems that fit 64 bits. `solving` chooses.
"""
