# One thing learnt in flight. Rates and times are in the model's time unit.

uint8 FAILED=1       # subject: a component, mode or gate
uint8 WORKING=2      # the same
uint8 RATE=3         # value: the subject's hazard from now on
uint8 PROBABILITY=4  # value: the chance that the subject has failed
uint8 FROZEN=5       # the same, with no later failure
uint8 STATE=6        # label: the state that a Markov module is in
uint8 CAUSE=7        # subject: a common cause; value: 1 if on, 0 if off
uint8 SWITCH=8       # subject: the alternative taken
uint8 PHASE=9        # subject: a platform; label: its phase; value: the time remaining, 0 if as planned
uint8 FINISHED=10    # subject: a platform
uint8 WITHDRAW=11    # voids the earlier alarms on the subject: those of `source`, or all if that is empty

std_msgs/Header header  # the stamp is when it was seen; 0 means now
uint8 kind
string subject          # uav1.gps; on a vehicle's topic also just gps
float64 value
string label
string source           # who says so
