"""The selection when the assumptions give none, and the order of fallback."""

DEFAULT_WEIGHTS = {"paid_cape_cod": 0.35, "reported_cape_cod": 0.65}

FALLBACKS = (
    "reported_chain_ladder",
    "paid_chain_ladder",
    "reported_cape_cod",
    "paid_cape_cod",
    "reported_to_date",
    "paid_to_date",
    "reported_expected_loss",
    "paid_expected_loss",
)
"""For an origin where no weighted method has an answer, the first of these that does."""
