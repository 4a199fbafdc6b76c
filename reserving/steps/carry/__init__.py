"""Whether the prior valuation's judgement has carried forward safely."""
