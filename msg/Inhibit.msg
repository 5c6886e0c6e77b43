# Part of Knowledge: one reason why a vehicle withholds CONTINUE.

string code
string[] arguments
