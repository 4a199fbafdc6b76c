"""The range models, one file each, and the fits that they share."""
