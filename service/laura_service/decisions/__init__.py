"""Deciding frames: one, a batch or a stream."""
