"""What a site file holds, and a scenario to start from."""
