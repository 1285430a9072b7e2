"""The layout of text for people, which the `coclust` command and the harness share.

No word or number is split between lines, and an answer fits on one screen.
"""
