"""Staging: the cells of every input file, brought together."""
