"""The Python side of a `python` stage. It needs only the standard library, and pyarrow for tables."""
