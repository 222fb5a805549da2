"""The model pages, in the order of the menu."""

from layouts.pages import explore

PAGES = {module.PAGE.name: module.PAGE for module in (explore,)}
