"""The form that reads a file, with files that need a choice."""

import pytest

from tests.browser.test_own_data import answer_and_fit, fitted, upload
from tests.trials.made_up import CASES, STORED


@pytest.fixture
def page(visit, server):
    return visit(f"{server.url}/fit")


def wait_for_preview(page):
    page.locator("#intake[aria-busy=false]").wait_for()


def choose_file(page, name):
    page.locator("#file").set_input_files(CASES / name)
    page.locator("#preview table").wait_for()


def stored_trials(page):
    """Return the trials that the browser has stored, once the form has closed."""
    fitted(page)
    return page.evaluate(
        """async () => {
            const opening = indexedDB.open("functional-response-explorer");
            await new Promise((resolve) => (opening.onsuccess = resolve));
            const asking = opening.result.transaction("data").objectStore("data").get("trials");
            await new Promise((resolve) => (asking.onsuccess = resolve));
            return asking.result.trials;
        }"""
    )


def test_a_sheet_is_chosen_and_then_both(page):
    choose_file(page, "sheet-choice.xlsx")
    assert "There are trials in “25 C” too" in page.locator("#doubts").inner_text()
    page.get_by_label("Sheet", exact=True).select_option("25 C")
    answer_and_fit(page)
    assert "attack rate 1.26" in fitted(page)
    page.get_by_role("button", name="Change columns").click()
    page.locator("#preview table").wait_for()
    assert page.locator("#sheet").input_value() == "25 C"
    choose_file(page, "sheet-choice.xlsx")
    page.get_by_role("button", name="Take sheets as groups").click()
    answer_and_fit(page)
    assert set(stored_trials(page)["group"]) == {"15 C", "25 C"}


def test_a_pooled_treatment_is_offered_and_two_columns_make_the_group(page):
    header, *rows = (CASES / "treatments-pooled.csv").read_text().split()
    upload(page, "\n".join([f"{header},who", *(f"{r},{'AB'[i % 2]}" for i, r in enumerate(rows))]))
    page.get_by_role("button", name="Use “Substrate” as the group").click()
    page.get_by_label("Second group").select_option("who")
    wait_for_preview(page)
    assert "not used" not in page.locator("#preview thead").inner_text()
    answer_and_fit(page)
    assert set(stored_trials(page)["group"]) == {"bare / A", "bare / B", "gravel / A", "gravel / B"}


def test_a_column_marks_the_controls_and_stays_the_group(page):
    shares = {"control": 0.1, "crab": 0.4, "goby": 0.7}
    rows = [f"{who},{n},{round(n * share)}" for who, share in shares.items() for n in (10, 20, 40)]
    upload(page, "\n".join(["who,offered,eaten", *rows]))
    page.locator("#role-group").select_option("who")
    page.get_by_role("button", name="Use “who” as the group").wait_for(state="detached")
    page.get_by_role("button", name="Use “who” as the mark of controls").click()
    answer_and_fit(page)
    trials = stored_trials(page)
    assert (set(trials["group"]), trials["controls"]["eaten"]) == ({"crab", "goby"}, [1, 2, 4])


def test_a_wide_table_is_shown_reshaped_and_can_be_shown_as_it_is(page):
    choose_file(page, "wide-layout.csv")
    assert "5 of 20 rows, reshaped" in page.locator("#preview .caption").inner_text()
    assert page.locator("#preview tbody tr").nth(1).inner_text().split() == [
        "2",
        "6",
        "3",
        "Rep",
        "2",
    ]
    page.locator("#layout").select_option("long")
    page.get_by_text("The first 5 of 5 rows").wait_for()
    page.locator("#layout").select_option("replicates")
    answer_and_fit(page)
    assert "attack rate 0.700" in fitted(page)


def test_the_last_of_repeated_counts_is_kept(page):
    choose_file(page, "repeated-counts.csv")
    assert "10 arenas were each counted four times" in page.locator("#doubts").inner_text()
    page.get_by_label("Keep only the last count").check()
    page.get_by_label("No: they ran down").check()
    page.locator("#accept").click()
    assert stored_trials(page)["duration"] == [24] * 10


def test_values_that_are_no_counts_get_a_question(page):
    choose_file(page, "rates-as-counts.csv")
    assert page.locator("#counts").is_hidden()
    answer_and_fit(page)
    page.get_by_label("No: they are rates or concentrations").check()
    page.locator("#accept").click()
    assert stored_trials(page)["are_counts"] is False


def test_trials_stored_by_the_first_release_gain_their_controls(page):
    name = "control-mortality.csv"
    page.evaluate(
        """async ([record, bytes]) => {
            const opening = indexedDB.open("functional-response-explorer");
            await new Promise((resolve) => (opening.onsuccess = resolve));
            const writing = opening.result.transaction("data", "readwrite");
            const file = new Uint8Array(bytes).buffer;
            writing.objectStore("data").put({ ...record, file }, "trials");
            await new Promise((resolve) => (writing.oncomplete = resolve));
        }""",
        [STORED[name] | {"name": name}, list((CASES / name).read_bytes())],
    )
    page.reload()
    page.locator(".sentence").get_by_text("85 of 372").first.wait_for()
    assert "handling time 23.1 minutes" in fitted(page)
    trials = stored_trials(page)
    assert (trials["reading"], sum(trials["controls"]["eaten"])) == (None, 85)
    assert trials["eaten"] == STORED[name]["trials"]["eaten"]


def test_a_size_and_a_label_become_a_covariate_and_the_individual(page):
    choose_file(page, "reused-predators.csv")
    for offer in ("“ID” as the individual", "“Size” as a covariate"):
        page.get_by_role("button", name=f"Use {offer}").click()
        wait_for_preview(page)
    assert page.get_by_role("checkbox", name="Size").is_checked()
    answer_and_fit(page)
    assert "At Size" in fitted(page)
    assert len(set(stored_trials(page)["individual"])) == 20
    assert page.locator("#graph-attack_rate").is_visible()
    page.get_by_role("group", name="Effect of Size").get_by_label("Attack rate").select_option(
        label="No effect"
    )
    page.locator("#graph-attack_rate").wait_for(state="hidden")
    assert "covariates=handling_time" in page.url


def test_impossible_rows_are_left_out_with_a_button(page):
    choose_file(page, "miscount.csv")
    answer_and_fit(page)
    page.get_by_role("button", name="Leave out such rows").click()
    wait_for_preview(page)
    page.locator("#accept").click()
    assert "attack rate 2.42" in fitted(page)


def test_the_figure_for_print_is_a_column_wide_and_has_no_heading(visit, server):
    page = visit(f"{server.url}/fit?source=persimilis-eggs&resamples=99&tab=figure&x_title=Eggs")
    with page.expect_download() as saving:
        page.get_by_role("button", name="Save as SVG").click()
    image = saving.value.path().read_text()
    assert 'width="85mm"' in image
    assert 'viewBox="0 0 321 ' in image
    assert all(words in image for words in (">Eggs<", "Measured by Sabelis, mean ± SE", "Type II"))
    assert all(words not in image for words in ("Figure for print", "flower thrips"))
