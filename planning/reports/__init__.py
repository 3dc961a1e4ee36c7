"""What is worked out from a finished plan: its playback, its drives, its usage, and how it differs from another."""
