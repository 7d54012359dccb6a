"""From a policy and a frame to a decision."""
