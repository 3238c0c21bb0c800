"""The browser app. `page`, `sidebar`, `visit` and `elements` need the `viz` extra."""
