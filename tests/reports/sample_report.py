"""A report with every kind of block, cell and layer."""

import math

from valcli.reports.document import (
    Bullets,
    Column,
    Facts,
    Heading,
    Judged,
    Link,
    Mark,
    Missing,
    Paragraph,
    Report,
    Section,
    Signatures,
    Table,
)
from valcli.reports.plots import ALARM, Axis, Band, Bars, Contour, Intervals, Limit, Line, Plot, Points
from valcli.rounding import AS_GIVEN, SIGNED_PERCENT

COLUMNS = [
    Column("Analyte"),
    Column("Nominal", "µg/L", AS_GIVEN),
    Column("Found", "µg/L"),
    Column("Bias", "%", SIGNED_PERCENT),
    Column("Verdict"),
]


def report_of(*blocks, title="Caffeine in tea", section="Results"):
    return Report(title, "Test report", "fail", {"format": 1}, lambda: blocks, lambda: [Section(section, blocks)])


def results(name="Caffeine"):
    rows = [
        [Link(name, "#details"), 2.5, 2.876, Judged(15.04, "fail", [15]), Mark("fail")],
        ["Theobromine", 100.0, 0.000012345678, Judged(-3.21, "pass", [15]), Mark("pass")],
        ["Theophylline", 1000, Missing("No peak was found."), None, Mark("not_run")],
    ]
    return Table(COLUMNS, rows, "Bias", filterable=True)


def plots(name="Caffeine"):
    x = [1, 2, 5, 10, 50]
    circles = [[(r * math.cos(a / 5), r * math.sin(a / 5)) for a in range(33)] for r in (0.3, 0.7, 1.2)]
    return [
        Plot(
            f"{name}: curve",
            Axis("Nominal", "µg/L", log=True),
            Axis(name),
            [
                Band(x, [0, 1, 3, 8, 45], [2, 3, 7, 12, 55], "Band"),
                Line(x, x, "Fit"),
                Points(x, [1.2, None, 4, math.nan, 52], name, 1, names=[name, "", "", "", "top"]),
                Points([10], [30], "Outlier", ALARM),
                Limit([40], "Limit"),
                Limit([3], "LOD", "warning", "x"),
            ],
        ),
        Plot(
            "Budget",
            Axis("Level", categories=[name, "High"]),
            Axis("Share", "%"),
            [Bars([30, 60], "A"), Bars([70, 40], "B", 1), Limit([50], "Half")],
        ),
        Plot(
            "Effect",
            Axis("Level", categories=["Low", "High"]),
            Axis("Effect", "%"),
            [Intervals([0, 1], [80, 90], [100, 120]), Points([0, 1], [90, 105])],
        ),
        Plot(
            "Surface",
            Axis("A", span=(-1, 1)),
            Axis("B", span=(-1, 1)),
            [Contour(at, [line], f"{at}0") for at, line in enumerate(circles, 1)],
        ),
        Plot("Nothing", Axis("x"), Axis("y"), [Points([1], [None]), Limit([1])]),
    ]


def everything(name="Caffeine"):
    """`name` goes wherever a user's text can."""

    def sections():
        yield Section("Summary", [results(name)])
        prose = [Heading(name), Paragraph([Mark("fail"), " ", name], "fail"), Bullets([name]), Facts([(name, name)])]
        yield Section(name, [*prose, *plots(name), Signatures()], "details", "fail")
        yield Section("Theobromine", [Paragraph("All is well.")], "other", "pass")

    return Report(name, "Test report", "fail", {"name": name}, lambda: [results(name)], sections, headline=name)
