# What to do now, and why. Act on it only until header.stamp + valid_for.

uint8 UNKNOWN=0         # the analysis failed, or there is an inhibit, such as stale health data
uint8 CONTINUE=1
uint8 RECONFIGURE=2     # switch to `recommended`
uint8 NO_SAFE_OPTION=3  # `recommended` is the least risky alternative, if one beats the plan in force

std_msgs/Header header
builtin_interfaces/Duration valid_for
string platform         # empty for the whole mission
bool started
float64 mission_time
string time_unit        # of mission_time and all other times: s, min or h, as in the model

uint8 advice
string recommended
string reason

float64 unreliability   # of the rest of the mission; 1 if the analysis failed
float64 threshold
bool lost               # a required phase has failed already

PlatformRisk[] platforms
AlternativeRisk[] alternatives  # the most preferred first
Share[] contributors    # the share of the risk that would go if the component could not fail
Share[] causes          # the probability of each common cause, given everything known
string[] faults
string[] warnings
string[] pending        # requests that their vehicle has not acknowledged yet
string[] switches       # the members of `recommended`, which joins them with " + "

# From the ground station: the last commit, and which of its platforms have switched.
string committed
string[] acknowledged
string[] unacknowledged

string[] inhibits       # the codes of the reasons, other than the risk, to withhold CONTINUE
