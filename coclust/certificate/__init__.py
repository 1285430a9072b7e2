"""Certificates. `prover` and the `_witness` modules use the solver; the rest use none of it."""
