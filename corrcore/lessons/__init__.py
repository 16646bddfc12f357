"""The lessons of the Learn page, one per module."""

# In teaching order. Links hold these names.
LESSON_NAMES = (
    "epsilon",
    "shuffled_rank",
    "getting_stuck",
    "impossible",
    "hypergradient",
    "branch_and_bound",
    "only_order",
    "cycles",
)
