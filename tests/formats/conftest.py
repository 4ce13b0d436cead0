import pytest

from formats.project import lay_out


@pytest.fixture(autouse=True)
def _among_the_samples(tmp_path, monkeypatch):
    lay_out(tmp_path)
    monkeypatch.chdir(tmp_path)
