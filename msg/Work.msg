# Part of Knowledge: what was left of one platform's phase when a switch handed it to another.

string platform
uint32 phase      # its place among all the phases of the model
float64 duration
uint32 waypoint   # from 1, the first point of that phase's route that is left; 0 if it has no route
float64[] lead    # the points before it, each as a latitude and a longitude
