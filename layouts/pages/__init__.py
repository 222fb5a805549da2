"""The model pages, in the order of the menu."""

from layouts.pages import explore, handling, mixtures, patches, variance

PAGES = {
    module.PAGE.name: module.PAGE for module in (explore, variance, mixtures, handling, patches)
}
