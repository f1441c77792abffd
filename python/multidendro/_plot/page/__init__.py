"""The page for a browser: Bokeh's models in Python, and what moves them in JavaScript."""
