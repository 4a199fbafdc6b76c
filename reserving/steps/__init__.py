"""The steps of a review, one file each. A step's parameters are named for the steps it needs."""
