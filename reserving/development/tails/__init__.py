"""Ways to estimate development beyond the triangle, one file each."""
