# Traffic to the driver of a door or a lift. It is repeated, and holds until the next one comes.

# The name that the site gives it.
string device
# It changes whenever the rest does.
int64 number
# A door is to be open. A lift is to be the fleet's alone, and to stand open wherever it stops.
bool wanted
# To which a wanted lift is to go. With none, it goes on as it was last told.
string level
