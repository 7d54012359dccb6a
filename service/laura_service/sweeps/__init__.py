"""Sweeps: answered at once or as jobs, here or on a cluster, with their exports and figures."""
