"""The names of a sweep's figures. The workflow needs them before any job, so this imports nothing."""


def sweep_measures(strategies: int) -> list[str]:
    """List what is plotted against each swept key."""
    return [*["loss"] * (strategies > 1), "share", "share_change"]


def sweep_figure_name(measure: str, key: str, sweep: int) -> str:
    """Name a figure, given the place of its source among those with a sweep, counted from 0."""
    return f"sweep_{measure}.{key}" + (f".{sweep + 1}" if sweep else "")
