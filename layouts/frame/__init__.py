"""The HTML around any page.

`controls` makes the input for each field, and `toolbar` the buttons that pin, share and download.
`workbench` lays these out with a page's graphs and texts, and `shell` wraps any body in a whole
document.
"""
