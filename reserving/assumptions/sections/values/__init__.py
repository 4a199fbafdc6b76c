"""Kinds of value that several sections take."""
