"""From a table to the rows that are kept: their positions, filters and columns."""
