"""Rule 4 of production: the hauls that operations need, and the times that they get from real loaders."""
