"""Certifies and verifies real instances, and prints sizes and times as a Markdown table.

An argument such as `chen:8` names a data set and k = ℓ.
"""

import json
import sys
import time

import coclust

INSTANCES = "awa:11 awa:30 yeast:11 chen:5 chen:8 tomlins:7 alizadeh:16 chen:11".split()


def measure(name: str, k: int) -> list[str]:
    """One row of the table."""
    matrix, clock = coclust.datasets.load(name), time.perf_counter
    result, solved = coclust.solve(matrix, k, k, refine=False), clock()
    certificate, certified = coclust.certify(matrix, result), clock()
    coclust.verify(matrix, certificate)
    seconds = certified - solved, clock() - certified
    witness = certificate.content["witness"]
    if witness["kind"] == "tree":
        lines = f"{len(witness['rows'])} × {len(witness['columns'])}"
        what = f"{witness['nodes']:,} nodes on {lines}"
    else:
        what = f"clique of {len(witness['lines'])} {witness['kind']}"
    kib = len(json.dumps(certificate.content)) / 1024
    times = (f"{part:.2f}" if part >= 0.005 else "< 0.01" for part in seconds)
    return [f"`{name}`", str(k), what, f"{kib:,.0f}", *times]


if __name__ == "__main__":
    coclust.warm_up()
    print("| data | k = ℓ | witness | KiB | certify, s | verify, s |")
    print("|---|--:|---|--:|--:|--:|")
    for instance in sys.argv[1:] or INSTANCES:
        name, _, k = instance.partition(":")
        print(f"| {' | '.join(measure(name, int(k)))} |", flush=True)
