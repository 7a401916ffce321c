"""The actions of a robot's own programs: Nav2's controller and docking, and the Create 3's."""
