"""Turns the cells that a vehicle holds into its orders, and follows it along them."""
