"""Real coded blocks: the links behind the measured mode tables. Building one needs Sionna."""
