"""Maps and curves. The scene is shared with the report; the rest draws with matplotlib."""
