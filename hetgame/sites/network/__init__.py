"""From rows to each tier's sites and cells, and the layout that holds them."""
