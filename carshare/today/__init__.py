"""A service as it runs today: its fleet and moves, its estimated demand, and a backtest of that demand."""
