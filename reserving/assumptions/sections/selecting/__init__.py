"""The sections of everyday judgement: factors, tails, loss ratios and weights."""
