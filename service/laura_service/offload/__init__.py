"""Keeping costly work away from the event loop, which every decision needs."""
