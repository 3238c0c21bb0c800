"""The ground of a network: its area, its districts, and where its users are."""
