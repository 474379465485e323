"""What vehicle ids and status snapshots show of a service, and the requests that its log does not show.

`stays` turns the ids into the times that vehicles stood at stations, and `move_times` draws when staff moved
them. `readings` follows the stock from each snapshot on. `evidence` takes from both when a station was
empty or full, and `rates` fits the demand to the trips of the other times. `fitting` puts all of that
together as an `Estimate`, from which a period's lost requests are drawn.

These words recur:

- A shortage is a time in which a station seems empty, or seems full.
- A trip defies a shortage if it is made all the same. The leak is the rate of such trips, as a share of the
  rate at other times.
- A factor of the rates leans on 1 if a prior shrinks it towards 1.
- The pace is an empty station's rate of requests, as a share of its rate while it has vehicles.
"""
