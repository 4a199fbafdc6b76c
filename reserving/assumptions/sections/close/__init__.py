"""The sections that lead from the projections to the booked reserve and its returns."""
