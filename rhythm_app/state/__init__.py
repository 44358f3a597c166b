"""Everything that outlives one run of a page."""
