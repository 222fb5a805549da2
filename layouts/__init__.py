"""What the user sees, as pure functions. Each module imports only those named before it here.

- `text` turns words, numbers, equations and tables into HTML, and `papers` holds the references.
- `settings` reads and checks the values that come from a link or a control.
- `datasets` offers a deployment's own data sets.
- `charts` draws the model's results.
- `page` defines the record that declares a page, and `spreadsheet` writes its numbers as CSV.
- `pages` holds one such record for each page.
- `frame` builds the HTML around any of those pages.
- `lessons` reads the guided lessons and shows their steps.
- `disc` shows the disc game, and `classes` the page of a class.
"""
