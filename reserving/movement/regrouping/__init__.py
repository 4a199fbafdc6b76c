"""Earlier valuations under today's classes, after renames, merges and splits."""
