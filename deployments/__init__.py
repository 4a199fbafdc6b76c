"""The quarterly schedule and worker set-up."""
