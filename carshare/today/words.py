"""What `carshare history` prints of its result."""

from carshare.sources.importer.messages import counted
from carshare.today.result import History


def summary(history: History) -> list[str]:
    """Sum up a history in a few lines."""
    today = history.today
    lines = [f"A mean day of {counted(today.days, 'whole day')}, {history.first_day} to {history.last_day}:"]
    if today.vehicles is not None and today.relocations is not None:
        lines.append(f"  Vehicles in service: {today.vehicles:,.0f}")
        lines.append(f"  Relocations: at least {_amount(today.relocations)}")
    lines.append(f"  Trips: {_amount(today.trips)}")
    if today.requests is None or today.requests_low is None or today.requests_high is None:
        return [*lines, "  Requests: not known"]

    evidence = {"vehicle ids": history.from_ids, "snapshots": history.from_snapshots}
    sources = " and ".join(name for name, is_used in evidence.items() if is_used)
    ends = f"{_amount(today.requests_low)} to {_amount(today.requests_high)}"
    lines.append(f"  Requests: {_amount(today.requests)} ({ends}), estimated from {sources}")
    lines.append(f"  Served: {today.trips / today.requests:.1%} of the requests")
    if today.requests > today.trips:
        lines.append(f"Of the lost requests, {history.little_data_share:.0%} rest on little data.")
    backtest = history.backtest
    if backtest:
        served = _amount(backtest.served / today.days)
        lines.append(
            f"Backtest: on that demand, today's fleet and moves serve {served} trips a day. That is "
            f"{backtest.error:+.1%} from the log, and {backtest.station_error:.1%} station by station."
        )
    return lines


def _amount(count: float) -> str:
    return f"{count:,.0f}" if count >= 100 else f"{count:.1f}"
