"""From a link to checked settings, and back.

`fields` defines the kinds of setting. `form` treats a page's fields, presets and rules as a whole.
A request reads its link (`links`), applies what the user did (`changes`), and writes the link
again. `pins` deals with settings that the user has kept for comparison.
"""
