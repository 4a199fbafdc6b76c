"""The figures that a close hands on: Solvency II, IFRS 17, Schedule P and US GAAP."""
