# The state of one node, whole. A later one replaces it, so a lost, late or repeated one does no harm.
# Stamps are on the sender's clock. A receiver uses only their ages: how far they lie before header.stamp.

std_msgs/Header header
string model_hash
string flight                # the `flight` parameter
bool started
builtin_interfaces/Time start
Observation[] observations   # the switches and phases so far, and the worst alarms of each subject
string[] doubts              # why the sender would not say "continue"

# The rest is for the nodes alone.

uint32 boot                  # changes when the sender's computer starts
uint32 run                   # changes when the sender starts
uint64 number                # rises with every message, for as long as `boot` stays
float64 elapsed              # seconds on the sender's own clock, which cannot be set
bool simulated               # that clock is /clock

uint32 memory                # changes when the sender starts without its journal
uint32 alarms_raised         # counts them, so that a withdrawal can say which it has seen
uint32 flight_number
uint32 switches              # counts the changes of plan in this flight
uint8 autopilot              # what the rules say: 0 nothing, 1 on the ground, 2 flying
bool running                 # from the ground station: some vehicle is under way
uint8 advice                 # as in Advisory

Streams streams
Relayed[] relayed            # from the ground station only
Request[] requests
Receipt[] receipts
string[] written_off         # from the ground station only
Inhibit[] inhibits           # those whose words are in `doubts`
