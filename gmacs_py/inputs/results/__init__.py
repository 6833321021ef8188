"""Readers of results: ADMB's reports and our own, the status quo model's, and plain tables."""
