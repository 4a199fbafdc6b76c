"""The range of the booked reserve, and margins at a percentile."""
