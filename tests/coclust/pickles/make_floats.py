"""Pickles answers on floats: python make_floats.py FILE, with the release b6f040d on the path.

That release subtracted binary values, so its costs differ from today's in their last digits.
"""

import pickle
import sys
from pathlib import Path

import numpy as np

import coclust

stored = []
for seed in range(15):
    random = np.random.default_rng(seed)
    matrix = [
        random.normal(size=(6, 5)),
        random.random((6, 5), dtype=np.float32),
        random.random((6, 5)).astype(np.float16),
        random.integers(20, size=(6, 5)) * 0.1,  # This is full of near-ties.
        np.ma.masked_less(np.float32(random.integers(30, size=(6, 5)) / 10), 0.2),
    ][seed % 5]
    answers = [result := coclust.solve(matrix, 2, 2)]
    if not np.ma.isMaskedArray(matrix):
        answers += [
            coclust.decide(matrix, 2, 2, c) for c in (result.cost, np.nextafter(result.cost, 0))
        ]
    stored.append((matrix, answers))
Path(sys.argv[1]).write_bytes(pickle.dumps(stored, protocol=4))
