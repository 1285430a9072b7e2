"""The methods that reduce to SAT."""
