"""Browser tabs that are used again, each in a profile of its own that is emptied after a test.

A tab that has run Plotly before keeps its compiled code, and loads a page in a third of the time.
"""

from collections import defaultdict
from urllib.parse import urlsplit


class Tab:
    def __init__(self, browser, options):
        self.page = browser.new_context(**options).new_page()
        self.errors, self._origins, self._listeners = [], set(), []
        self.is_reusable = True
        page, listen, add_script = self.page, self.page.on, self.page.add_init_script
        listen("pageerror", lambda error: self.errors.append(error.message))
        listen("console", lambda m: "Content Security" in m.text and self.errors.append(m.text))
        listen("framenavigated", lambda frame: self._origins.add(urlsplit(frame.url)[:2]))

        def on(event, listener):
            self._listeners.append((event, listener))
            listen(event, listener)

        def add_init_script(script):
            # Such a script cannot be removed, so the tab cannot be reused.
            self.is_reusable = False
            add_script(script)

        page.on, page.add_init_script = on, add_init_script

    def reset(self):
        while self._listeners:
            self.page.remove_listener(*self._listeners.pop())
        self.page.unroute_all(behavior="ignoreErrors")
        self.page.goto("about:blank")
        self.page.mouse.up()
        self.page.mouse.move(0, 0)
        session = self.page.context.new_cdp_session(self.page)
        for scheme, host in self._origins:
            if scheme == "http":
                storage = {"origin": f"http://{host}", "storageTypes": "all"}
                session.send("Storage.clearDataForOrigin", storage)
        session.send("Page.resetNavigationHistory")
        session.detach()
        self._origins, self.errors = set(), []


class Tabs:
    def __init__(self, browser):
        self._browser, self._free, self._in_use = browser, defaultdict(list), []

    def acquire(self, viewport, color_scheme="light", reduced_motion="no-preference", **options):
        options_key = repr(sorted(options.items()))
        tab = (
            self._free[options_key].pop()
            if self._free[options_key]
            else Tab(self._browser, options)
        )
        self._in_use.append((options_key, tab))
        tab.page.set_viewport_size(viewport)
        tab.page.emulate_media(
            media="null", color_scheme=color_scheme, reduced_motion=reduced_motion
        )
        return tab.page

    def release_all(self, *, reuse):
        """Release every acquired tab. Return their script errors and blocked loads."""
        in_use, self._in_use, errors = self._in_use, [], []
        for options_key, tab in reversed(in_use):
            errors += tab.errors
            if reuse and tab.is_reusable:
                tab.reset()
                self._free[options_key].append(tab)
            else:
                tab.page.context.close()
        return errors
