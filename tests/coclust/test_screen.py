"""The layout that all commands share."""

import shlex

from hypothesis import given
from hypothesis import strategies as st
from rich.cells import cell_len

from coclust.screen import prose
from coclust.screen.numbers import about, digits_for, rounded
from coclust.screen.sections import Section, fitted
from coclust.screen.tables import Table

WORDS = st.text("ab東-", min_size=1, max_size=7)
TEXTS = st.lists(WORDS, min_size=1, max_size=8).map(" ".join)
NUMBERS = st.floats(-1e6, 1e6).map(lambda value: rounded(value, 3))


@given(st.data(), st.lists(st.booleans(), min_size=1, max_size=14), st.integers(60, 120))
def test_a_table_fits_its_width_and_keeps_every_word_whole(data, is_number, room):
    kinds = [False, *is_number]
    header = [data.draw(TEXTS) for _ in kinds]
    rows = [[data.draw(NUMBERS if kind else TEXTS) for kind in kinds] for _ in range(3)]
    panels = Table(header, rows, kinds).panels(room)
    assert [at for panel in panels for at in panel.columns[1:]] == list(range(1, len(kinds)))
    for panel in panels:
        lines = [line for row in (panel.header, *panel.rows.values()) for line in row]
        assert sum(max(map(cell_len, own)) + 2 for own in zip(*lines, strict=True)) - 2 <= room
        for given_row, row in zip(
            (header, *rows), (panel.header, *panel.rows.values()), strict=True
        ):
            for at, pieces in zip(panel.columns, zip(*row, strict=True), strict=True):
                assert " ".join(pieces).split() == given_row[at].split()


@given(st.sets(st.text("a東", min_size=30, max_size=34).map(lambda t: f"{'x' * 40}{t}{'y' * 40}")))
def test_shortened_names_fit(names):
    assert all(cell_len(short) <= 16 for short in prose.shortened_apart(names, 16).values())


@given(st.lists(st.lists(st.integers(1, 4), max_size=40), min_size=1, max_size=6))
def test_sections_are_cut_to_the_height_and_say_how_much_is_missing(heights):
    sections = [Section(["head"], [["item"] * lines for lines in own]) for own in heights]
    lines = fitted(sections, 30)
    cut = sum(int(line.split()[1]) for line in lines if "more line" in line)
    assert len(lines) <= 30
    assert lines.count("item") + cut == sum(map(sum, heights))


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), max_size=5))
def test_different_costs_never_look_equal(costs):
    digits = digits_for(costs)
    assert len({rounded(cost, digits) for cost in costs}) == len(set(costs))


def test_a_rounded_claim_says_so():
    assert about(2.8520000000000025) == "about 2.852"
    assert about(2.8520000000000025, 2.852) == "about 2.852000000000003"
    assert [about(value) for value in (1234.56789, 4.0, 10**20)] == ["1234.56789", "4", str(10**20)]


def test_a_command_over_several_lines_can_be_pasted(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    words = ["python", "-m", "experiments", "record", "a folder " * 6, "results/hard"]
    lines = prose.command_lines(words)
    assert len(lines) > 1
    assert shlex.split("\n".join(lines).replace("\\\n", "")) == words
