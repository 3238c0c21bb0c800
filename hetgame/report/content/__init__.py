"""What a report says of each kind of result, as blocks."""
