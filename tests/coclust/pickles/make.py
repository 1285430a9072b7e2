"""Pickles what a user of a release may have stored: python make.py FILE, with that on the path."""

import inspect
import pickle
import sys
from pathlib import Path

import coclust

X = coclust.Matrix(coclust.datasets.uniform(9, 8, 50), tuple("abcdefghi"))
PROOF = {"keep_proof": True} if "keep_proof" in inspect.signature(coclust.solve).parameters else {}

result = coclust.solve(X, 3, 3, **PROOF)
stored = {
    "matrix": X,
    "result": result,
    "yes": coclust.decide(X, 3, 3, result.cost),
    "no": coclust.decide(X, 3, 3, result.cost - 1, **PROOF),
    "frontier": coclust.frontier(X, 3, 3),
    "certificate": coclust.certify(X, result),
    "unfitted": coclust.MaxNormCoclustering(3, random_state=0),
    "fitted": coclust.MaxNormCoclustering(3, random_state=0).fit(X),
}
if hasattr(coclust, "summarize"):
    stored["summary"] = coclust.summarize(X, error=12)
Path(sys.argv[1]).write_bytes(pickle.dumps(stored, protocol=4))
