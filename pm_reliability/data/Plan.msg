string platform  # empty means the vehicle that is asked
float64 start    # the delay from now
Phase[] phases
