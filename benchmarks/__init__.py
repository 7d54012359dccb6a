"""Speed and memory, each beside its yardstick. `docs/performance.md` has the method and the figures."""
