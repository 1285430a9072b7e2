from pathlib import Path

import pytest

from coclust.cli import main

TABLE = "name,w,$x^,[red]y,z\n=cmd(),1,3,4,1\nb\x1b[31m,2,2,1,3\nc,0,4,3,0\n"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("t.csv").write_text(TABLE)

    def run(command, status=0):
        try:
            found = main(command.split())
        except SystemExit as stop:
            found = stop.code
        output = capsys.readouterr()
        assert found == status, output
        return output

    return run
