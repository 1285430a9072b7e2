"""Certifies and verifies real instances, and prints sizes and times as a Markdown table."""

import json
import sys
import time

import coclust

SQUARES = {
    "awa": range(2, 21),
    "yeast": range(2, 6),
    "alpha_factor": range(2, 6),
    "chen": range(2, 6),
}
OTHERS = {
    "awa": [(1, 5), (2, 10), (10, 2), (2, 85), (5, 20), (20, 5)],
    "yeast": [(1, 4), (2, 17)],
    "chen": [(2, 8)],
}

if __name__ == "__main__":
    coclust.warm_up()
    print("| data | k, ℓ | optimum | witness | KiB | certify, s | verify, s |")
    print("|---|---|--:|---|--:|--:|--:|")
    for name in sys.argv[1:] or SQUARES:
        matrix = coclust.datasets.load(name)
        for k, l in [(k, k) for k in SQUARES[name]] + OTHERS.get(name, []):
            result, started = coclust.solve(matrix, k, l, refine=False), time.perf_counter()
            certificate, made = coclust.certify(matrix, result), time.perf_counter()
            coclust.verify(matrix, certificate)
            checked, witness = time.perf_counter(), certificate.content["witness"]
            size = f"{len(witness.get('cells') or witness['lines'])} {witness['kind']}"
            kib = len(json.dumps(certificate.content)) / 1024
            figures = f"{kib:.0f} | {made - started:.2f} | {checked - made:.2f}"
            print(f"| `{name}` | {k}, {l} | {result.cost:g} | {size} | {figures} |", flush=True)
