"""Real base-station sites: from a file to stations, a covered area and densities."""

from hetgame.radio.sites.layout import SiteLayout, input_files, measured, site_layout

__all__ = ["SiteLayout", "input_files", "measured", "site_layout"]
