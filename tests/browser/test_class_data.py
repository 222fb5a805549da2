"""Sharing a lecturer's trials with a student whose browser has no trials stored."""

import re

from tests.harness import PHONE, serving, settle

ROWS = [(5, 2), (10, 4), (20, 7), (40, 11), (80, 14), (160, 16)]
DATA = "offered,eaten\n" + "".join(f"{x},{y + d}\n" for x, y in ROWS for d in (-1, 0, 1))
TITLE = "<b>Beetles</b> *2026*"


def estimates(page):
    return re.split(r"\.\s", page.locator(".sentence").inner_text())[0]


def copy_link(page, button, confirmation):
    page.get_by_role("button", name=button).click()
    page.locator("#notices").get_by_text(confirmation).wait_for()
    return page.evaluate("navigator.clipboard.readText()")


def test_a_data_set_reaches_a_student_by_menu_and_by_link(visit, tmp_path):
    (tmp_path / "beetles.csv").write_text(DATA)
    about = f"title: {TITLE}\nsource: Simulated for a test\nreplaced: no\nduration: 1 day"
    (tmp_path / "beetles.txt").write_text(about)
    (tmp_path / "stray.csv").write_text(DATA)
    label = f"{TITLE} (simulated)"
    with serving("--port=0", f"--data={tmp_path}") as server:
        assert "/fit?source=set:beetles" in server.log.read_text()
        assert "left out. stray.csv: It has no description" in server.log.read_text()
        page = visit(f"{server.url}/fit")
        page.get_by_text("A data set was left out").click()
        assert page.get_by_text("stray.csv: It has no description").is_visible()
        page.get_by_label("Trials to fit").select_option(label=label)
        settle(page)
        assert "attack rate 0.655" in estimates(page)

        student = visit(page.url, PHONE)
        assert estimates(student) == estimates(page)
        assert "Source: Simulated for a test" in student.locator(".origin").inner_text()
        student.get_by_role("link", name="Lay these trials").click()
        settle(student)
        assert label in student.locator("#graph-predation .legend").inner_text()
        assert student.get_by_label("Compare with data from").input_value() == "set:beetles"
        assert student.evaluate("document.documentElement.scrollWidth") == PHONE["width"]

        page.get_by_role("button", name="Present").click()
        settle(page)
        assert "Source: Simulated" in page.locator("#graph-fit .legend").inner_text()

        # So many resamples take several views, none of which may wipe the notice.
        missing_set = visit(f"{server.url}/fit?source=set:gone&model=sss&resamples=4999")
        assert "no data set “gone”" in missing_set.locator("#notices").inner_text()


def test_copy_link_says_what_it_lacks_and_offers_the_means(visit, server):
    page = visit(f"{server.url}/fit", permissions=["clipboard-read", "clipboard-write"])
    assert copy_link(page, "Copy link", "Link copied.") == f"{server.url}/fit"
    assert not page.locator("#withheld").is_visible()
    file = {"name": "trials.csv", "mimeType": "text/csv", "buffer": DATA.encode()}
    page.locator("#file").set_input_files(file)
    page.get_by_label("No: they ran down").check()
    page.locator("#duration").fill("6")
    page.locator("#time-unit").select_option("hour")
    page.locator("#area").fill("20")
    page.locator("#accept").click()
    page.locator("#intake").wait_for(state="hidden")
    settle(page)

    link_without_means = copy_link(page, "Copy link", "copied, without your trials")
    assert "This link does not hold your trials" in page.locator("#withheld").inner_text()
    link_with_means = copy_link(page, "Copy a link with the means", "copied, with the means")
    assert "means" not in page.url
    assert (
        visit(link_without_means)
        .get_by_text("The sender's trials are not in this link")
        .is_visible()
    )
    student = visit(link_with_means, PHONE)
    assert "cm²/hour" in estimates(student)
    assert estimates(student) == estimates(page)
    assert "Means shared in this link" in student.locator("#graph-fit .legend").inner_text()

    page.get_by_role("button", name="Present").click()
    settle(page)
    assert page.locator(".qr").get_attribute("data-link") == link_without_means
    page.get_by_role("link", name="Put the means in it").click()
    page.wait_for_url("**means=**")
    settle(page)
    assert page.locator(".qr").get_attribute("data-link") == link_with_means
    assert "does not hold" not in page.locator(".share").inner_text()
