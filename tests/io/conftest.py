import pytest

import spcoef


def pytest_make_parametrize_id(val):
    """Packed bytes hold the time, and test ids must be the same in every process."""
    return "bytes" if isinstance(val, bytes) else None


@pytest.fixture
def read(tmp_path):
    """Read text or bytes from a file whose name gives no hint of its format."""

    def from_content(content, **options):
        path = tmp_path / "network"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return spcoef.read(path, **options)

    return from_content
