"""What stands between `reserveflow study` and the library: the warehouse's inputs, and printing."""
