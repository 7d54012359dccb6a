"""Long sweeps that outlive a request and a crash."""
