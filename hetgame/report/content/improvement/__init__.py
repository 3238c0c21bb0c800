"""The report of `improve`: what to do, what that costs, and what users get."""
