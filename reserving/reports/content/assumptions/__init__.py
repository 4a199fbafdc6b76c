"""The assumptions as a reader meets them: those in force, in words, and what has changed."""
