# A name for several stations, of which any will do.

string name
string[] stations
