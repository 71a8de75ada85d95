"""The flat integer arrays that the kernels work on: the meaning of each column, flag and return code."""

# One row for each side.
DEPTH, TOP, LOWEST, LENGTH, VALUE, LONGEST, FRESH, MOVING, NEXT_LENGTH, NEXT_VALUE = range(10)
SIDE_COLUMNS = 10

# One row for each cell that the run has met: these columns, then a block for each side.
FLAGS, PLAN_START, PLAN_END, BLOCKS = range(4)
EDGE, WIDTH, SLOPE, OFFSET, DIVISOR, PUSHED, DIGITS = range(7)
COUNTED, HALTS, WATCHED, EXACT_ONLY = 1, 2, 4, 8

# One record for each gate of a program, followed by a (source, weight) pair for each of its terms.
TARGET, IS_HEAVISIDE, BIAS, CEILING, TERMS, RECORD = range(6)

# Counters that the kernels read and write.
STEPS, MOVES, UNTIL, FIRST_MOVE, CELL = range(5)

# Why a kernel returned.
LIMIT, FLAGGED, NEW_CELL, MORE_TAPE, UNSETTLED = range(5)

INT_LIMIT = 2**62
