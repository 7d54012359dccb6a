"""What every route shares: the gate, schemas, errors, logs and metrics."""
