"""The roadmap: where each type of robot can stand and move, and which cells that takes."""
