"""The rule for a verdict, which networks and star stations share."""

from __future__ import annotations

from .statistics import variance_limits

GOOD, UNCHECKED, DOUBTFUL, FAILED = WORSENING = "good", "unchecked", "doubtful", "failed"
_CONTRADICTED = 0.999  # the confidence of a global test whose failure is no bad luck
_FEW = (3, 0.05)  # rejections, or a share of the observations


def grade(squares: float, dof: int, confidence: float, doubted: bool) -> str:
    """`doubted` says whether anything but the global test speaks against the result."""
    if dof <= 0:
        return DOUBTFUL if doubted else UNCHECKED
    if squares / dof > variance_limits(dof, max(confidence, _CONTRADICTED))[1]:
        return FAILED
    return DOUBTFUL if doubted or squares / dof > variance_limits(dof, confidence)[1] else GOOD


def too_many(rejected: int, observations: int) -> bool:
    """Whether they are more than isolated blunders."""
    return bool(rejected > max(_FEW[0], _FEW[1] * observations))
