"""Helpers for those who work on LAURA. They are not installed."""
