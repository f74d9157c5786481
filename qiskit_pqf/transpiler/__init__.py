"""Whole circuits: passes, the estimate, stage plugins and the bridge. Private."""
