"""Co-clustering into blocks of neighbouring rows and columns."""
