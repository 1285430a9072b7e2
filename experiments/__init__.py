"""The benchmarking harness. Data flows one way: plan → run → store → tables → report.

Its interface is `python -m experiments`; the modules are not meant to be imported by users.
"""
