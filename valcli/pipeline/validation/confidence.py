"""The confidence intervals of each level's bias and RSDs (ICH Q2(R2), 3.3.1.4 and 3.3.2.4)."""

from __future__ import annotations

from valcli.pipeline.nulls import stacked
from valcli.pipeline.validation.figures.levels import Interval, Level
from valcli.pipeline.validation.levels import LevelResults
from valcli.stats.confidence import intermediate_df, mean_interval, repeatability_df, sd_interval
from valcli.stats.groups import bias, percent_of


def add_confidence_intervals(results: LevelResults, records: list[list[Level]]) -> None:
    """Give each level's record the interval of each figure that it has."""
    parts = results.final
    ends = stacked(
        *(bias(end, results.nominals) for end in mean_interval(parts)),
        *sd_interval(percent_of(parts.within**0.5, parts.mean), repeatability_df(parts)),
        *sd_interval(percent_of(parts.intermediate**0.5, parts.mean), intermediate_df(parts)),
    )
    for levels, positions, by_level in zip(records, results.levels.present, ends, strict=True):
        for level, position in zip(levels, positions, strict=True):
            bias_from, bias_to, r_from, r_to, ip_from, ip_to = by_level[position]
            if bias_to is not None and level.bias is not None:
                level.bias_interval = Interval(bias_from, bias_to)
            if r_to is not None and level.rsd_r is not None:
                level.rsd_r_interval = Interval(r_from, r_to)
            if ip_to is not None and level.rsd_ip is not None:
                level.rsd_ip_interval = Interval(ip_from, ip_to)
