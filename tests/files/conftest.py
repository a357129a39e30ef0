import pytest

import gpusched as gs


@pytest.fixture
def load(tmp_path):
    """Loads a file that holds the given text or bytes."""

    def load_content(content, name="shop.txt", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return gs.load(path, **options)

    return load_content
