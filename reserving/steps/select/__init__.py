"""The select stage: one ultimate for each origin, from weights over the methods."""
