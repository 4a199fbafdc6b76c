"""From projected losses to the booked reserve: reinsurance, expenses, currencies and margin."""
