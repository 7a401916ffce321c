"""What crosses DDS: topics, services, tf2, and the conversion of messages."""
