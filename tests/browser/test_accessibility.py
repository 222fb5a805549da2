import pytest
from axe_playwright_python.base import AXE_SCRIPT

from layouts.pages import PAGES
from tests.harness import LAPTOP, PHONE, settle

ALL_RULES = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]
COLOUR_RULES = ["color-contrast", "link-in-text-block"]  # a theme changes nothing but colours
SCREENS = pytest.mark.parametrize("viewport", [LAPTOP, PHONE], ids=["laptop", "phone"])
SCAN = """async ([within, runOnly]) => {
    for (const each of document.getAnimations()) if (each instanceof CSSTransition) each.finish();
    const options = { runOnly, resultTypes: ["violations"] };
    const { violations } = await axe.run(within ?? document, options);
    return violations.map(({ id, nodes }) => [id, nodes.slice(0, 4).map((node) => node.target)]);
}"""


def show_theme(page, theme):
    page.emulate_media(color_scheme=theme)
    page.locator(f"html[data-theme={theme}]").wait_for(state="attached")


def assert_accessible(page, within=None):
    """Scan the whole page in both themes, or a part of it in the theme that it has."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
    assert page.evaluate(SCAN, [within, ALL_RULES]) == []
    if not within:
        show_theme(page, "light" if page.locator("html[data-theme=dark]").count() else "dark")
        assert page.evaluate(SCAN, [None, COLOUR_RULES]) == []
    assert page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


def test_a_scan_finds_a_fault_of_either_theme_alone(visit, server):
    for theme in ("light", "dark"):
        page = visit(f"{server.url}/lessons")
        page.add_style_tag(content=f"[data-theme={theme}] h1 {{ color: var(--grid) }}")
        with pytest.raises(AssertionError, match="color-contrast"):
            assert_accessible(page)


@SCREENS
@pytest.mark.parametrize("name", PAGES)
def test_each_tab_of_a_page_is_accessible_with_every_group_open(visit, server, name, viewport):
    overlays = PAGES[name].fields.get("overlays")
    link = "pin1=&a=x" + (f"&overlays={','.join(overlays.options)}" if overlays else "")
    # A tab holds the same things on both screens, and is scanned in another theme on each.
    theme = "light" if viewport is LAPTOP else "dark"
    page = visit(f"{server.url}{PAGES[name].path}?{link}", viewport, color_scheme=theme)
    page.evaluate("document.querySelectorAll('details').forEach((group) => group.open = true)")
    assert_accessible(page)
    for tab in PAGES[name].tabs[1:]:
        page.locator(f".tabs [value={tab.id}]").check()
        settle(page)
        assert_accessible(page, ".more")


@SCREENS
@pytest.mark.parametrize(
    "path",
    [
        "/lessons",
        "/lessons?lesson=waste&show=notes",
        "/lessons?lesson=waste&show=worksheet",
        "/lessons?lesson=types&step=2&present=1&revealed=1&choice=1",
        "/?lesson=waste&whole=1",
        "/nowhere",
        "/?present=1",
        "/?embed=1",
    ],
)
def test_the_other_pages_and_modes_are_accessible(visit, server, path, viewport):
    assert_accessible(visit(server.url + path, viewport))


@SCREENS
def test_a_lesson_is_accessible_from_its_question_to_the_list(visit, server, viewport):
    options = {"reduced_motion": "reduce"}
    page = visit(f"{server.url}/lessons?lesson=waste&step=4", viewport, **options)
    page.locator(".pad").click()
    assert_accessible(page)
    page.locator(".wrong input").first.check()
    page.get_by_role("button", name="Show me").click()
    page.locator(".revealed").wait_for()
    assert_accessible(page)
    for link, expected_element in (
        ("Recap", ".predicted .wrong:visible"),
        ("All lessons", ".badge:visible"),
    ):
        page.get_by_role("link", name=link).click()
        page.locator(expected_element).wait_for()
        assert_accessible(page)


@SCREENS
def test_the_form_for_reading_a_file_is_accessible(visit, server, viewport):
    page = visit(f"{server.url}/fit", viewport)
    page.get_by_role("button", name="Paste", exact=True).click()
    page.locator("#pasted").fill(
        "prey1,prey2,eaten,a very long remark about this arena\n5,6,2,none"
    )
    page.locator("#intake[aria-busy=false]").wait_for()
    assert_accessible(page)


@pytest.mark.parametrize("name", PAGES)
def test_tab_reaches_every_control_and_none_is_hidden_behind_the_graph(visit, server, name):
    page = visit(server.url + PAGES[name].path, PHONE)
    controls = "main :is(input:not([type=radio]), select, button, summary):visible"
    page.locator(controls).evaluate_all("(all) => all.forEach((c) => c.dataset.unreached = 1)")
    for key in ("Tab", "Shift+Tab"):
        for _ in range(page.locator(controls).count() + 16):
            page.keyboard.press(key)
            assert page.evaluate("""() => {
                const control = document.activeElement, box = control.getBoundingClientRect();
                if (!control.dataset.unreached) return true;
                control.dataset.unreached = 0;
                const middle = [box.x + box.width / 2, box.y + box.height / 2];
                return control.contains(document.elementFromPoint(...middle));
            }""")
    assert page.locator("[data-unreached='1']").count() == 0
