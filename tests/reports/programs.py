"""Chromium and LibreOffice, for the tests that open a report as its reader would.

Where a program is missing its tests are skipped, unless VALCLI_REQUIRE_BROWSER or VALCLI_REQUIRE_LIBREOFFICE is set.
"""

import html
import json
import os
import re
import shutil
import subprocess

import openpyxl
import pytest

_BROWSER_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1280,900",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
]
_ALWAYS_RECALCULATE = """<?xml version="1.0" encoding="UTF-8"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Office.Calc/Formula/Load">
<prop oor:name="OOXMLRecalcMode"><value>0</value></prop></item>
</oor:items>"""


def _program(variable, *names):
    if path := next(filter(None, map(shutil.which, names)), None):
        return path
    assert not os.environ.get(variable), f"{variable} is set, but there is no {names[0]} on PATH"
    pytest.skip(f"no {names[0]} on PATH")


def _run(*command):
    return subprocess.run(command, capture_output=True, check=True, timeout=180).stdout.decode()


def _browse(content, folder, *options):
    browser = _program("VALCLI_REQUIRE_BROWSER", "chromium", "chromium-browser", "google-chrome", "chrome")
    (page := folder / "opened.html").write_bytes(content)
    return _run(browser, *_BROWSER_FLAGS, f"--user-data-dir={folder / 'profile'}", *options, page.as_uri())


def seen_in_browser(content, script, folder):
    """Run a script on a copy of a page, and give what it has put into `seen`."""
    probe = f"<script>const seen = {{}};\n{script}\ndocument.body.textContent = JSON.stringify(seen);</script></body>"
    dom = _browse(content.replace(b"</body>", probe.encode()), folder, "--dump-dom")
    return json.loads(html.unescape(re.search(r"<body[^>]*>(\{.*\})", dom)[1]))


def printed_pages(content, folder):
    """The text of each page that the browser prints."""
    reader, pdf = _program("VALCLI_REQUIRE_BROWSER", "pdftotext"), folder / "printed.pdf"
    _browse(content, folder, "--no-pdf-header-footer", f"--print-to-pdf={pdf}")
    return [" ".join(page.split()) for page in _run(reader, "-layout", "-enc", "UTF-8", pdf, "-").split("\f")[:-1]]


def recalculated(workbooks, folder):
    """The values of these workbooks, after LibreOffice has computed every formula anew."""
    office, profile = _program("VALCLI_REQUIRE_LIBREOFFICE", "localc", "soffice"), folder / "profile"
    (profile / "user").mkdir(parents=True)
    (profile / "user" / "registrymodifications.xcu").write_text(_ALWAYS_RECALCULATE)
    options = [f"-env:UserInstallation={profile.as_uri()}", "--headless", "--convert-to", "xlsx", "--outdir"]
    _run(office, *options, folder / "recalculated", *workbooks)
    return [openpyxl.load_workbook(folder / "recalculated" / path.name, data_only=True) for path in workbooks]
