"""What vehicle ids and status snapshots show of a service, and the requests that its log does not show.

`stays` turns the ids into the times that vehicles stood at stations, and `move_times` draws when staff moved
them. `readings` follows the stock from each snapshot on. `evidence` takes from both when a station was
empty or full, and `rates` fits the demand to the trips of the other times. `fitting` puts all of that
together as an `Estimate`, from which a period's lost requests are drawn.
"""
