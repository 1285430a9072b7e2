import pytest

import coclust


@pytest.fixture(scope="session")
def _compiled_kernels():
    """Reading needs none, so these tests need not wait for the compiler."""


@pytest.fixture
def read(tmp_path):
    def read(content, name="data.txt", **options):
        (path := tmp_path / name).write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return coclust.read_matrix(path, **options)

    return read
