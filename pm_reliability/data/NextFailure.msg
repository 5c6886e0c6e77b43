# The advisory that the failure of one component or mode, now, would bring.

string component
float64 unreliability
bool lost
uint8 advice  # as in Advisory
string recommended
float64 fallback_unreliability  # of the recommended alternative; 1 if there is none
