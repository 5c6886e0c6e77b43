"""How large a plan may be, whether it is written in the model or comes from a mission file."""

PHASE_LIMIT = 500
POINT_LIMIT = 5000  # of one route
