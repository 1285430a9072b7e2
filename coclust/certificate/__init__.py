"""Certificates. `prover` uses the solver; `verifier`, `values` and `formula` use none of it."""
