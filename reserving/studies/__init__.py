"""The papers' simulation studies, on simulated data throughout."""
