"""The client's side: a connection to a running fleet, and its calls."""
