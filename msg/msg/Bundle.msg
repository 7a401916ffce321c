# Between the built-in simulator and a process of many robots: one tick's messages on their bases'
# topics, sent as one. A topic that anything else listens to is sent as usual instead.

string[] topics
# Of each topic's message in `data`.
uint32[] lengths
# The serialised messages, one after the other.
uint8[] data
