"""Tables for print, as LaTeX, Markdown or HTML."""
