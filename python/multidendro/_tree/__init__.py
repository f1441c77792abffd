"""The result of a clustering: its cuts, orders, exports and storage."""
