"""The risk stage: ranges, roll-ups and risk transfer."""
