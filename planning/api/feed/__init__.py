"""The routes of postings and webhooks."""
