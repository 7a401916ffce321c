"""Virtual VDA 5050 vehicles that we did not write, behind a real Mosquitto."""
