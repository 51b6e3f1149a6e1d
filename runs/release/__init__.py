"""Builds the release files, checks them and times them: see docs/releasing.md."""
