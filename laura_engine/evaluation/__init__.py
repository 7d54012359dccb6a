"""Sweeps over fading channels."""
