"""Actuarial methods: pure functions over a batch, one file a method."""
