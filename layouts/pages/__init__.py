"""The model pages, in the order of the menu.

Each page is a package, or the module `disc_model`, whose `PAGE` record gathers its controls, graphs
and texts. Start from that record.

- `explore`: the satiation model's functional response (van Rijn et al. 2005).
- `variance`: the variance of the catch in the same model (Metz et al. 1988).
- `mixtures`: predation on a mixture of prey stages (Sabelis 1990).
- `handling`: whether handling or digestion limits a predator (Jeschke et al. 2002).
- `patches`: a day's foraging in a greenhouse (Hemerik & Yano 2011).
- `dynamics`: populations of prey and predators over time.
- `disc_model`: the equations behind the disc game.
- `fit`: curves fitted to the user's own trials.

Several pages share three modules. `mites` has the satiation model's controls and presets,
`protocol` has the controls for how a trial is run, and `means` writes a user's mean rates as text
and reads them back.
"""

from layouts.pages import disc_model, dynamics, explore, fit, handling, mixtures, patches, variance

PAGES = {
    module.PAGE.name: module.PAGE
    for module in (explore, variance, mixtures, handling, patches, dynamics, disc_model, fit)
}
BY_PATH = {page.path: page for page in PAGES.values()}
