"""What users would otherwise try, as solvers of the harness."""
