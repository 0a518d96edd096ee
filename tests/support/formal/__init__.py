"""Model checking of the real Amaranth designs. docs/proofs.md says what is proved."""
