import hashlib

import openpyxl

from valcli.shipped import PACKAGE, examples_folder


def checksum_by_hand():
    files = [*PACKAGE.rglob("*.py"), *(PACKAGE / "spec" / "presets").iterdir()]
    named = {path.relative_to(PACKAGE).as_posix(): path.read_bytes() for path in files}
    code = sorted(name for name in named if not name.startswith("examples/"))
    return hashlib.sha256(b"".join(name.encode() + hashlib.sha256(named[name]).digest() for name in code)).hexdigest()


def test_each_report_states_the_checksum_of_the_code(cli, tmp_path):
    result = cli("standards", examples_folder() / "specs" / "standards.yaml", "-o", "out", "--json").json
    checksum = checksum_by_hand()

    assert list(result.items())[2] == ("code_sha256", checksum)
    assert checksum in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    book = openpyxl.load_workbook(tmp_path / "out" / "report.xlsx")
    assert any(checksum in row for sheet in book for row in sheet.values)
