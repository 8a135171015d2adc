"""The limits by which a result is held against the law."""

from __future__ import annotations

from dataclasses import dataclass, field

from valcli.pipeline.nulls import Figure, Reasons
from valcli.spec.legal_limit import LegalKind


@dataclass
class Decision:
    """CCα and CCβ of Regulation (EU) 2021/808, Annex I, 2.6 and 2.7. A result at or over CCα is non-compliant."""

    kind: LegalKind
    legal_limit: Figure  # the MRL or the RPA
    cc_alpha: Figure = None
    alpha_level: Figure = None  # the level that CCα rests on
    alpha_u: Figure = None  # the standard uncertainty there
    cc_beta: Figure = None
    beta_level: Figure = None  # the screening target concentration
    beta_u: Figure = None
    reasons: Reasons = field(default_factory=dict)
