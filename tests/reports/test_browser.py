"""The page in a real browser. Without one the test is skipped, unless VALCLI_REQUIRE_BROWSER is set."""

import json
import os
import re
import shutil
import subprocess

import pytest

from tests.reports.reading import rendered

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome", "chrome"))), None)
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--window-size=1280,900",
]
# The page has no script of its own. This one is added to a copy, to use it as a reader would.
PROBE = b"""<script>
const visible = (selector) => [...document.querySelectorAll(selector)].filter((element) => element.offsetHeight);
const names = () => [".matrix td a", ".item h2"].map((rule) => visible(rule).map((e) => e.firstChild.data.trim()));
const seen = { all: names(), tooWide: document.documentElement.scrollWidth > innerWidth };
seen.drawn = [...document.querySelectorAll("figure > svg")].filter((svg) => svg.getBBox().width > 600).length;
visible(".filter")[0].click();
seen.filtered = names();
visible(".matrix td a")[0].click();
seen.reached = document.querySelector(":target h2").firstChild.data.trim();
seen.fetched = performance.getEntriesByType("resource").length;
document.body.textContent = JSON.stringify(seen);
</script>"""


@pytest.mark.skipif(not BROWSER and not os.environ.get("VALCLI_REQUIRE_BROWSER"), reason="no Chromium on PATH")
def test_a_reader_filters_the_failures_and_follows_a_link(report, tmp_path):
    assert BROWSER, "VALCLI_REQUIRE_BROWSER is set, but there is no Chromium on PATH"
    page = tmp_path / "report.html"
    page.write_bytes(rendered(report, "html").replace(b"</body>", PROBE + b"</body>"))
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    command = [BROWSER, *FLAGS, *as_root, f"--user-data-dir={tmp_path / 'profile'}", "--dump-dom", page.as_uri()]
    dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    assert json.loads(re.search(r"<body>(\{.*\})", dom)[1]) == {
        "all": [["Sound", "Bent", "Biased"]] * 2,
        "tooWide": False,
        "drawn": 33,
        "filtered": [["Biased"]] * 2,
        "reached": "Biased",
        "fetched": 0,
    }
