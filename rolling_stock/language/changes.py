"""A figure before and after."""

from rolling_stock.language.text import Text, tr


def from_to(before: float | None, after: float | None) -> Text:
    """One figure where it has not changed."""
    return (
        _shown(after)
        if before == after
        else tr("{before} → {after}", before=_shown(before), after=_shown(after))
    )


def _shown(value: float | None) -> Text:
    if value and 0 < value < 1:
        return tr("{value:.4f}", value=value)
    return (
        tr("{value:,.1f}", value=value) if value and round(value, 1) % 1 else tr("{value:,.0f}", value=value)
    )
