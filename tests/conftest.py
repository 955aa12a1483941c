from pathlib import Path

import pytest
from hypothesis import settings
from typer.testing import CliRunner

from assemblathon.cli.main import app

pytest_plugins = ["tests.boards"]

# The first example of a test may compile a kernel, so there is no deadline.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder of real and planted data beside the checkout."""
    folder = Path(__file__).parent.parent.parent / "shared"
    if not (folder / "planted").is_dir():
        pytest.skip("needs the data in ../shared, which is not part of the repository")
    return folder


@pytest.fixture
def cli():
    """Run the command line in process. An exception that escapes it fails the test."""

    def run(*arguments, stdin=None):
        words = [str(argument) for argument in arguments]
        return CliRunner().invoke(app, words, input=stdin, catch_exceptions=False)

    return run
