"""The planner's report on a network of real sites: its words, tables and maps."""
