"""The browser app. `page` needs the `viz` extra; `session` does not."""
