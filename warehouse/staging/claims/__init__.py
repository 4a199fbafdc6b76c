"""Claim-level data: large losses, catastrophes, excess of loss, and the claims that moved."""
