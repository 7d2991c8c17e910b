"""The DuckDB file: its schema, its imports and their history."""

from rolling_stock.store.database import Store, open_store

__all__ = ["Store", "open_store"]
