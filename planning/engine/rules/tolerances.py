"""How close two figures must be to count as equal. Methods work to the narrow ones, so plans pass the wide ones."""

# Of a finished plan.
TOLERANCE_S = 0.05
TOLERANCE_QTY = 1e-6  # in a resource's own unit
ROUNDING_S = 0.005  # what rounding its times to the millisecond may add up to

# Against floating-point error, while a plan is made.
EPSILON_S = 1e-6
SCREEN_S = EPSILON_S / 10  # an estimate that passes with this still holds when the route is timed
TRIAL_S = 1e-4  # in trials of what could be done, which must let through all that a method can do
EPSILON_QTY = TOLERANCE_QTY / 2
EPSILON_COUNT = 1e-9  # a quotient so little short of a whole number is that number
EPSILON_LOAD = 1e-7  # in any dimension of a load

SMALLEST_QTY = 1e-5  # of a divisible resource that is still moved
FOREVER_S = 1e12  # finite, so that the infinite time of an impossible drive misses even this deadline
