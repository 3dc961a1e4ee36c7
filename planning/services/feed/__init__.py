"""What goes out to an ERP: postings that it reads from a cursor, and webhooks."""
