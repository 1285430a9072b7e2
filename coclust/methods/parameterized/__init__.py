"""The paper's fixed-parameter algorithms."""
