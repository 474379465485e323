"""What every layer uses: errors, limits, clock times, array types and checked settings."""
