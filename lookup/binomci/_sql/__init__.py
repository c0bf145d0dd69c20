"""The lookup as SQL functions, in DuckDB and in sqlite3. Neither library is imported."""
