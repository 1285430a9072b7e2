"""The asv suite. It runs against older commits too, so it uses only coclust's public names."""
