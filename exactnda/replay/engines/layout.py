"""The flat integer arrays that the kernels work on: the meaning of each column, flag and return code.

A compiled loop is quickest on plain arrays, so a record is a run of integers and a field is an offset into it.
Here is the gate ramp(5·a - 1), which reads a from slot 3 and writes slot 9:

>>> gate = [9, 0, -1, 4, 1, 3, 5]
>>> gate[TARGET], gate[BIAS], gate[TERMS]
(9, -1, 1)
>>> gate[RECORD + SOURCE], gate[RECORD + WEIGHT]
(3, 5)
"""

# `sides` has one row for each side.
DEPTH = 0  # How many symbols a step reads.
TOP = 1  # The height of the stack.
LOWEST = 2  # The least height so far.
LENGTH = 3  # How many symbols the window holds; -1 forces a fresh window.
VALUE = 4  # The number that they spell.
LONGEST = 5  # The longest window that still fits after any step.
FRESH = 6  # The length of a fresh window.
REACH = 7  # The unread rest is worth at most REACH / 2^REACH_PLACES, which is 0 on a side of one symbol.
REACH_PLACES = 8
NEXT_LENGTH = 9  # The window after the step, kept apart until all levels agree.
NEXT_VALUE = 10
SIDE_COLUMNS = 11

# `index` leads from a cell's digits to its row, one fork for each digit. A fork is a run of links, one for each
# symbol. The link 0 leads into a run of zeros, and so to row 0, which stands for all cells that are not met yet.

# `cells` has one row for each cell that the run has met.
FLAGS = 0
PLAN_START = 1  # Where in `code` the gates to evaluate in this cell start and end.
PLAN_END = 2
BLOCKS = 3  # From here on, a block for each side.

# A side's block. EDGE, WIDTH and OFFSET are multiplied by the common denominator D.
EDGE = 0  # The cell's interval starts here.
WIDTH = 1
SLOPE = 2  # The NDA's branch is (SLOPE·x + OFFSET) / DIVISOR.
OFFSET = 3
DIVISOR = 4
PUSHED = 5  # How many symbols a step writes.
DIGITS = 6  # From here on, those symbols, nearest first.

# The bits of FLAGS. COUNTED is 1, so it can be added to the steps, and any greater value means another flag.
COUNTED = 1  # The move counts as a step.
HALTS = 2  # There is no rule, or the shift's rule is not the machine's.
WATCHED = 4  # The caller wants to see the run here.
EXACT_ONLY = 8  # The branch does not fit 64-bit integers.

# `code` has one record for each gate, followed by its terms.
TARGET = 0  # The slot in `values` that the gate writes.
ACTIVATION = 1  # As the circuit numbers them.
BIAS = 2
CEILING = 3  # The greatest magnitude of the unit's value that the bounds on overflow allow for.
TERMS = 4  # How many terms follow.
RECORD = 5  # The length of a record.

# One term of a gate.
SOURCE = 0  # The slot in `values` that it reads.
WEIGHT = 1
TERM = 2  # The length of a term.

# `outputs` has one row for each coordinate.
SLOT = 0
DENOMINATOR = 1

# `counters`, which the kernels read and write.
STEPS = 0  # The moves that were COUNTED.
MOVES = 1
UNTIL = 2  # Stop when STEPS gets here.
FIRST_MOVE = 3  # MOVES when the run resumed.
ROOT = 4  # Where in `index` the link to its first fork stands.

# Why a kernel returned.
LIMIT = 0  # STEPS reached UNTIL.
FLAGGED = 1  # The cell has a flag other than COUNTED.
NEW_CELL = 2  # The cell has no row yet.
MORE_TAPE = 3  # A stack needs more symbols or more room.
UNSETTLED = 4  # The forms differ, or a sign depends on the unread rest.

INT_LIMIT = 2**62
