"""An operator's export of counters, read into each cell's load in the busy hour."""
