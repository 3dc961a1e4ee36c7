"""The ledger of what really happened: writing it, laying it over a plan, and folding it into master data."""
