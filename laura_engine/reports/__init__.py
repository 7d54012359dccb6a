"""Results as tables and plots, for notebooks and for the service's exports alike."""
