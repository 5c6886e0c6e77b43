string name       # empty means the task
string task
float64 duration  # in the model's time unit; with a route, 0 or how long it lasts while the position is unknown
bool required true
Waypoint[] route  # flown from where the platform then is
