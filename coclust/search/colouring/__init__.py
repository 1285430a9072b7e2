"""The question once the blocks of the columns are fixed, or each column is a block of its own.

Rows can then share a block exactly when no two of them conflict, so the question is whether the
graph of conflicts has a colouring with k colours. `first_fit`, `greedy` and a `Packer` look for
one, and a `Cover` for a proof that there is none. They speak of rows. For columns, give them
the transposed problem.
"""
