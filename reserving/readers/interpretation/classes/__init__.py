"""The triangles of each reserving class, once the rows have been read."""
