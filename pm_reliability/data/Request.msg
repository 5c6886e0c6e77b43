# Part of Knowledge: something that one node was told about a platform of another. It is repeated until it has a Receipt.

uint32 run               # of the node that asks
uint32 serial
string platform
uint32 age               # milliseconds since it was made
Observation observation  # what was told; kind 0 is a start

# What it was made against, as in Knowledge.
uint32 memory
uint32 alarms_raised
uint32 flight_number
uint32 switches
