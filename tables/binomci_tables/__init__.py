"""The tables that ship with binomci: Parquet files and their manifest."""
