string name
string phase           # empty if it is flying none
float64 unreliability  # of its remaining phases, required or not
float64 link_age       # ground station: seconds since it was last heard, or -1 if it never was; vehicle: 0
bool flying            # false on the ground
string alternative     # the one in force; empty for the mission's own plan
bool written_off
