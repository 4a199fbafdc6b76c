"""A file's sheets taken together: which blocks are data, and the ranges that a user may name."""
