"""How the pages change a folder: forms, uploads, and edits that keep the user's own text."""
