"""Tables as people export them: CSV and .xlsx, with their headings and units."""
