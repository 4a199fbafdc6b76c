"""The store, which is the record: input files, runs, versions and their results."""
