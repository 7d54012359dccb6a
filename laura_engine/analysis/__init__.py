"""The paper's three analytical results, for Rayleigh fading. `docs/analysis.md` gives the formulas."""
