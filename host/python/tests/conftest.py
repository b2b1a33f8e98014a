"""`make test-python` runs these tests, on the package as the development build makes it."""

import subprocess
import sys

import pytest

import limitgate


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    """Each test runs in an empty folder, and sees none of this machine's devices."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("LIMITGATE_SYSFS", str(tmp_path / "sysfs"))
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))


@pytest.fixture
def monday():
    """ES on 2025-04-07: from 4755.25 to 5465.25 overnight, and from 4755.25 up after 08:30."""
    return limitgate.limits("ES", "2025-04-07", fixing="5110.25", index_close="5074.08")


@pytest.fixture
def program():
    def run(*words, **options):
        return subprocess.run([sys.executable, "-m", "limitgate", *words], capture_output=True, **options)

    return run
