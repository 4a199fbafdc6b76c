"""The sections on where a review is computed and how it is presented."""
