# One thing learnt in flight. Rates and times are in the model's time unit.

uint8 FAILED=1       # subject: a component, mode or gate
uint8 WORKING=2      # the same
uint8 RATE=3         # value: the subject's hazard from now on
uint8 PROBABILITY=4  # value: the chance that the subject has failed
uint8 FROZEN=5       # the same, with no later failure
uint8 STATE=6        # label: the state that a Markov module is in
uint8 CAUSE=7        # subject: a common cause; value: 1 if on, 0 if off
uint8 SWITCH=8       # subject: the alternative taken, or several joined by +
uint8 PHASE=9        # subject: a platform; label: its phase; value: the time remaining, 0 if as planned
uint8 FINISHED=10    # subject: a platform
uint8 WITHDRAW=11    # voids the earlier alarms on the subject: those of `source`, or all if that is empty.
                     # With the name of a platform it ends a write-off, and with an alternative's takes a commit back
uint8 POSITION=12    # subject: a platform; latitude, longitude; value: the waypoint that it flies to, 0 if by its track
uint8 HOME=13        # subject: a platform; latitude, longitude: where its home really is
uint8 REMAINING=14   # subject: a component with an endurance; value and sd: how long its charge lasts from now
uint8 WRITTEN_OFF=15 # subject: a platform
uint8 PAUSE=16       # for the nodes alone
uint8 SPEED=17       # likewise

std_msgs/Header header  # the stamp is when it was seen; 0 means now
uint8 kind
string subject          # uav1.gps; on a vehicle's topic also just gps
float64 value
string label
string source           # who says so
float64 latitude        # in degrees
float64 longitude
float64 sd              # 0 means the same share of the mean as in the model. Between nodes: a position's delay
Work[] work             # for the nodes alone
