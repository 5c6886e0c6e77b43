# All that one node knows. The nodes send it to each other whole, so a lost or repeated one does no harm.

std_msgs/Header header
string model_hash
string flight
bool started
builtin_interfaces/Time start
Observation[] observations
string[] doubts  # why the sender would not say "continue"
