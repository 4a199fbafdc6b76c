"""Wide triangles: a row for each origin, with ages or dates across the top."""
