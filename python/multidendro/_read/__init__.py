"""Reading files as people save them. Nothing here knows of trees.

One pipeline: `container` gives bytes, `text` UTF-8, and `cells` rows of cells; `frame` finds the
data among titles, headers and footers; and one module in `formats` reads them. Each step leaves
what it guessed in `guesses`.
"""
