# The default robot, with four totes.
base: {slots: 4, capacity: 60}
