"""Templates to documents, and documents to LaTeX, Typst, HTML or plain text."""
