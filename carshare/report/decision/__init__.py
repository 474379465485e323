"""What the page says of a study's options, and of the one that it recommends."""
