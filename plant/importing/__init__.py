"""Files into a plant: at once for the API and the command, and as a job with a preview for the pages."""
