import pytest

from valcli.qualification.reference import load_reference, shipped_file


@pytest.fixture
def result_of(cli):
    """The JSON that the command of a shipped reference prints."""

    def run(name):
        reference = load_reference(name).value
        files = map(shipped_file, (reference.spec, *reference.files))
        return cli(*reference.command.split(), *files, "--json", "--reports", "json").json

    return run
