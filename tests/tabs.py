"""Browser tabs that are used again, each in a profile of its own that is emptied after a test.

A tab that has run Plotly before keeps its compiled code, and loads a page in a third of the time.
"""

from collections import defaultdict
from urllib.parse import urlsplit


class Tab:
    def __init__(self, browser, options):
        self.page = browser.new_context(**options).new_page()
        self.faults, self._origins, self._listeners = [], set(), []
        self.is_reusable = True
        page, listen, add_script = self.page, self.page.on, self.page.add_init_script
        listen("pageerror", lambda error: self.faults.append(error.message))
        listen("console", lambda m: "Content Security" in m.text and self.faults.append(m.text))
        listen("framenavigated", lambda frame: self._origins.add(urlsplit(frame.url)[:2]))

        def on(event, listener):
            self._listeners.append((event, listener))
            listen(event, listener)

        def add_init_script(script):  # which cannot be taken away again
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
                emptied = {"origin": f"http://{host}", "storageTypes": "all"}
                session.send("Storage.clearDataForOrigin", emptied)
        session.send("Page.resetNavigationHistory")
        session.detach()
        self._origins, self.faults = set(), []


class Tabs:
    def __init__(self, browser):
        self._browser, self._free, self._taken = browser, defaultdict(list), []

    def take(self, viewport, color_scheme="light", reduced_motion="no-preference", **options):
        kind = repr(sorted(options.items()))
        tab = self._free[kind].pop() if self._free[kind] else Tab(self._browser, options)
        self._taken.append((kind, tab))
        tab.page.set_viewport_size(viewport)
        tab.page.emulate_media(
            media="null", color_scheme=color_scheme, reduced_motion=reduced_motion
        )
        return tab.page

    def give_back(self, *, reuse):
        """Free all the tabs that were taken. Return their script errors and blocked loads."""
        taken, self._taken, faults = self._taken, [], []
        for kind, tab in reversed(taken):
            faults += tab.faults
            if reuse and tab.is_reusable:
                tab.reset()
                self._free[kind].append(tab)
            else:
                tab.page.context.close()
        return faults
