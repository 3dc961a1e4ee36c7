"""Master data: its tables, models, admin, import and export."""
