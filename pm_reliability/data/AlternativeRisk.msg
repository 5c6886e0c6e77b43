string name
float64 unreliability
float64 worst_platform_unreliability
bool acceptable
# The mission time at which it stops being acceptable or on offer, if the plan is flown on. Infinity if it never does.
# -1 if it is not acceptable now, or this has not been worked out for what is known now.
float64 until -1.0
