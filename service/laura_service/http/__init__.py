"""What every request passes through: access, limits, logs and metrics."""
