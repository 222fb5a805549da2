"""A lecturer and students who send what the pages' scripts send."""

import csv
import io

from flask import Flask

from callbacks.classes.database import Database
from callbacks.classes.routes import class_routes
from callbacks.classes.store import Store
from callbacks.guards import add_guards
from layouts.lessons.catalogue import lesson_catalogue
from layouts.lessons.places import question_number


def question(name="types", number=1):
    """Return the number that identifies the question of a lesson's step."""
    lesson = lesson_catalogue().lessons[name]
    return question_number(lesson, lesson.steps[number - 1])


def carried(discs, caught):
    """Return a 20-second round of the disc game, in which carrying a disc takes 1.2 seconds."""
    timings = {"found": caught, "handling": min(1.2 * caught, 19.0)}
    return {"kind": 0, "discs": discs, "caught": caught, "seconds": 20, **timings}


class Site:
    """An app that has only the routes for classes, and keeps them in the database at `url`."""

    def __init__(self, url):
        self.database = Database(url)
        self.store, self.app = Store(self.database), Flask(__name__)
        add_guards(self.app)
        self.app.register_blueprint(class_routes(self.store))

    def post(self, route, body=None, key=None, address="10.0.0.1"):
        return self.app.test_client().post(
            route if route.startswith("/") else f"/class/{route}",
            json=body or {},
            headers={"Authorization": f"Bearer {key}"} if key else {},
            environ_base={"REMOTE_ADDR": address},
        )

    def start(self, **options):
        response = self.post("start", **options)
        assert response.status_code == 200, response.text
        return Class(self, **response.json)


class Class:
    """One class on a site, with the requests that its students and its lecturer send."""

    def __init__(self, site, code, key):
        self.site, self.code, self.key = site, code, key

    def student(self, route, device=1, address="10.0.0.1", **values):
        return self.site.post(route, {"code": self.code, "device": device, **values}, None, address)

    def answer(self, device=1, choice=1, **values):
        return self.student("answer", device, **{"question": question(), "choice": choice} | values)

    def play(self, discs, caught, device=1, serial=None, **values):
        played = {"serial": serial or discs, "round": carried(discs, caught)}
        return self.student("round", device, **played, **values)

    def lecturer(self, route, **values):
        return self.site.post(route, values, self.key)

    def votes(self, **values):
        return self.lecturer("votes", **{"question": question()} | values).json["answers"]

    def download(self, table="answers"):
        response = self.lecturer(f"/export/class.csv?table={table}")
        assert response.status_code == 200, response.text
        return list(csv.DictReader(io.StringIO(response.text.removeprefix("\ufeff"))))
