"""The papers' studies, on simulated data or on a user's own, and simulated books."""
