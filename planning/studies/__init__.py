"""Questions that are answered by planning a copy of a plant many times. No Django here."""
