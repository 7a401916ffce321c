"""The web page: its routes, who may use them, and its files."""
