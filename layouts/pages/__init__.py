"""The model pages, in the order of the menu. Each package's `PAGE` gathers its modules' parts.

Several pages share `mites`, the satiation model's controls, and `means`, a user's data as text.
"""

from layouts.pages import disc_model, dynamics, explore, fit, handling, mixtures, patches, variance

PAGES = {
    module.PAGE.name: module.PAGE
    for module in (explore, variance, mixtures, handling, patches, dynamics, disc_model, fit)
}
BY_PATH = {page.path: page for page in PAGES.values()}
