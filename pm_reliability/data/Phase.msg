string name       # empty means the task
string task
float64 duration  # in the model's time unit
bool required true
