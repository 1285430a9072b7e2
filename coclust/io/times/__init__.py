"""The columns that give each row's time, and the names that they give the rows."""
