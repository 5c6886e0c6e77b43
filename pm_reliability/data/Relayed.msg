# Part of Knowledge: what the ground station passes on from one platform to the others.

string origin
bool started
builtin_interfaces/Time start
Observation[] observations
Streams streams
