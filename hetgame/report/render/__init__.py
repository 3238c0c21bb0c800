"""The three ways to show a report's blocks: in a terminal, as a page, and in a notebook."""
