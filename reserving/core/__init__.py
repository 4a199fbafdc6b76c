"""What all of the library shares: errors, findings, periods, arrays and result tables."""
