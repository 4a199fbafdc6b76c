"""The sections that each belong to one projection method."""
