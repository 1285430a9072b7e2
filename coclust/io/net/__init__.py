"""The net under all guesses: doubts about the finished matrix, however it was read."""
