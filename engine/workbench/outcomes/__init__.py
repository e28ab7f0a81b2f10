"""What became of the people placed, for the dashboard and the board."""
