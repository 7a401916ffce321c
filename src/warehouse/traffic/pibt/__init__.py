"""Priority inheritance with backtracking (PIBT), which picks one move for every robot."""
