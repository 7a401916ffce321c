"""The SQLite store of tasks: its schema, migrations and queries."""
