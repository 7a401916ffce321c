"""What is drawn: a map's cells, rviz2's scene, and replays."""
