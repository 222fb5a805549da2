"""The means that the user has chosen to show: from the browser, the link or the server."""

from functools import lru_cache

from layouts.datasets.dataset import DataSet
from layouts.datasets.offer import chosen
from layouts.pages.means import OwnMeans, means_of, read_means
from layouts.settings.form import Scene


def own_means(scene: Scene) -> OwnMeans | None:
    """Return the means that the setting "observed" chooses, or None if there are none."""
    if hosted := chosen(scene.settings["observed"]):
        return hosted_means(hosted)
    texts = {"mine": scene.data.get("means"), "link": scene.settings["data"]}
    text = texts.get(scene.settings["observed"])
    return read_means(text) if text else None


@lru_cache(16)
def hosted_means(hosted: DataSet) -> OwnMeans | None:
    """Return a hosted data set's means, or None if their values are too large for the model."""
    has_area = bool((hosted.trials.area != 1).any())
    try:
        return read_means(means_of(hosted.trials, simulated=hosted.simulated, has_area=has_area))
    except ValueError:
        return None
