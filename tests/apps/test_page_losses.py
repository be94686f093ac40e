"""The page loses no choice, however people click, wait, reload or come back."""

import gzip
import json
import random
import threading
import time
from contextlib import contextmanager
from unittest import mock

import pytest
from playwright.sync_api import expect

from inc2sat import TimeLimitError
from inc2sat._apps.explorer import answers
from support.explorer_client import camper, house, wait_for
from support.people import Person, shop
from support.settings import LONG
from support.tabs import Tab

pytestmark = [pytest.mark.needs_chromium, pytest.mark.slow]

NO_SHOWER = 'Why is "Shower" ruled out?'


def delaying(wait, *questions):
    """Let the server call a function before it answers."""

    def delayed(answer):
        return lambda *arguments: (wait(), answer(*arguments))[1]

    return mock.patch.multiple(answers, **{x: delayed(getattr(answers, x)) for x in questions})


@contextmanager
def held(question="consequences"):
    ended = threading.Event()
    try:
        with delaying(ended.wait, question):
            yield
    finally:
        ended.set()


def remembered(tab):
    """Return the status of each step that the server has."""
    return [
        step["status"] for step in json.loads(tab.client.ask("recall") or "{}").get("steps", [])
    ]


def test_a_refusal_stays_until_it_is_dismissed(visit):
    tab = visit(camper(), assume={"Electric": True})
    tab.press_slowly(tab.button("Choose Shower"), 0)
    tab.press_slowly(tab.button("Choose Fridge"))
    tab.press("Why is Sink needed?")
    tab.press("Undo")
    tab.page.reload()
    expect(tab.reasons).to_contain_text('Choose it anyway, and drop "Electric"')
    assert tab.refusals() == [NO_SHOWER]
    tab.press("Reset")
    expect(tab.reasons).to_contain_text('When you asked, "Shower" was not possible')
    tab.press("Close this reason")
    expect(tab.reasons).to_be_empty()


def test_undo_takes_back_a_refused_click_and_no_more(visit):
    tab = visit(camper(), assume={"Electric": True})
    tab.press("Choose Diesel")
    tab.keys("Control+z")
    assert (tab.choices(), tab.refusals()) == (["Electric"], [])


def test_a_click_ahead_of_the_server_does_not_rely_on_what_follows_now(visit):
    tab = visit(camper(), assume={"Shower": True})
    with held():
        for name in ('Take back "Shower"', "Choose Boiler", "Choose Awning"):
            tab.press(name, wait=False)
    assert tab.download() == {"Boiler": True, "Awning": True}


def test_an_offer_drops_only_what_it_names(visit):
    tab = visit(house(), assume={"walls": {"min": 45}, "roof": {"max": 50}})
    (offer := tab.button('Set "roof ≤ 50" anyway, and drop "walls ≥ 45"')).wait_for()
    with held():
        tab.type("walls is at least", "30", wait=False)
        offer.click()
    assert tab.download() == {"walls": {"min": 30}, "roof": {"max": 50}}


def test_done_is_held_back_by_a_refusal_that_was_not_seen(visit):
    tab = visit(model := shop(), assume={"Electric": True})
    with held():
        for name in ("Choose Shower", "Done"):
            tab.press(name, wait=False)
    tab.settle()
    assert tab.refusals() == ["Not done: Done", NO_SHOWER]
    tab.page.get_by_label("week is at most").fill("40.5")
    tab.press("Done")
    assert tab.refusals() == ["Not done: Done", '"40.5" is not a whole number', NO_SHOWER]
    tab.press("Done")
    assert tab.client.returned() == [model["Electric"]]


def test_a_reason_that_is_not_found_holds_nothing_up(visit):
    with mock.patch.object(answers, "reason", side_effect=TimeLimitError("it took too long")):
        tab = visit(camper(), assume={"Electric": True, "Shower": True})
        tab.press("Choose Fridge")
        expect(tab.reasons).to_contain_text("No reason was found. It took too long.")
        expect(tab.notice).to_be_hidden()


def test_one_cancel_gives_up_all_reasons_until_they_are_wanted_again(visit):
    with held("reason"):
        tab = visit(camper(), assume={"Camper": False, "Van": False})
        tab.press("Cancel")
        expect(tab.reasons.get_by_text("No reason was found.")).to_have_count(2)
    tab.press("Try again")
    expect(tab.reasons.locator(".conclusion")).to_have_count(2)


def test_a_download_in_an_older_tab_does_not_make_it_the_last_used(visit):
    older = visit(camper(), assume={"Electric": True, "Shower": True})
    wait_for(lambda: remembered(older) == ["accepted", "refused"])
    newer = Tab(older.page.context, older.client)
    newer.press("Choose Fridge")
    wait_for(lambda: remembered(newer) == ["accepted", "refused", "accepted"])
    with older.page.expect_response("**/remember"):
        older.press("Close this reason")
    assert older.download() == {"Electric": True}
    assert Tab(older.page.context, older.client).choices() == ["Electric", "Fridge"]


def test_a_reload_keeps_the_choices_where_the_browser_stores_nothing(visit):
    tab = visit(camper())
    tab.page.add_init_script("Storage.prototype.setItem = () => { throw new Error('full') }")
    tab.page.reload()
    tab.press("Choose Oven")
    wait_for(lambda: remembered(tab) == ["accepted"])
    tab.page.reload()
    assert tab.download() == {"Oven": True}


def test_a_slow_press_outlasts_an_answer(visit):
    tab = visit(camper(), assume={"Electric": True, "Fridge": True})
    with delaying(lambda: time.sleep(0.15), "consequences", "reason"):
        tab.press("Choose Awning", wait=False)
        tab.press_slowly(tab.button('Take back "Fridge"'), 400)
        tab.press("Choose Shower")
        tab.press_slowly(tab.button("Close this reason"), 400)
    assert (tab.choices(), tab.refusals()) == (["Electric", "Awning"], [])
    with held():
        tab.press('Take back "Electric"', wait=False)
        tab.button('Take back "Awning"').hover()
        tab.page.mouse.down()
    tab.settle()  # which moves that button away from the pointer
    tab.page.mouse.up()
    tab.button("Choose Oven").hover()
    tab.page.mouse.down()
    tab.page.mouse.move(5, 5, steps=3)
    tab.page.mouse.up()
    assert tab.download() == {}


@pytest.mark.parametrize("last", ["Choose Oven", "Complete"])
def test_download_a_reload_and_done_wait_for_the_steps(visit, last):
    tab = visit(model := camper())
    with tab.page.expect_download() as download, held():
        for name in ("Choose Fridge", "Leave out Awning", last, "Download"):
            tab.press(name, wait=False)
        tab.page.reload()
        expect(tab.page.locator("#waiting li")).to_have_count(3)
        tab.press("Done", wait=False)
    choices = json.loads(download.value.path().read_bytes())
    assert choices.items() >= {"Fridge": True, "Awning": False}.items()
    assert len(choices) == (len(model.features) if last == "Complete" else 3)
    assert tab.client.returned() == [model[x] if y else ~model[x] for x, y in choices.items()]


def test_a_tab_that_is_opened_again_carries_on(visit):
    tab = visit(model := camper())
    tab.press("Choose Electric")
    with held():
        for name in ("Choose Shower", "Choose Fridge"):
            tab.press(name, wait=False)
        wait_for(lambda: remembered(tab).count("waiting") == 2)
        tab.page.close()
    tab = Tab(tab.page.context, tab.client)
    assert (tab.choices(), tab.refusals()) == (["Electric", "Fridge"], [NO_SHOWER])
    tab.press("Done")
    assert tab.client.returned() == [model["Electric"], model["Fridge"]]


def test_a_cancelled_step_stays_and_the_later_ones_go_on(visit):
    tab = visit(camper())
    with held():
        for name in ("Choose Oven", "Choose Fridge", "Choose Awning"):
            tab.press(name, wait=False)
        tab.press("Cancel", wait=False)
        tab.press('Do not wait for "Awning"', wait=False)
    tab.settle()
    assert (tab.choices(), tab.refusals()) == (["Fridge"], ['Not done: "Oven"'])
    tab.press("Ask again")
    assert (tab.choices(), tab.refusals()) == (["Fridge", "Oven"], [])


def test_a_double_click_or_a_held_key_acts_once(visit):
    tab = visit(house(), assume={"walls": {"min": 30, "max": 40}, "roof": {"min": 50, "max": 60}})
    tab.press_slowly(tab.button('Take back "walls ≥ 30"'), count=2)
    tab.press_slowly(tab.button("Choose cellar"), count=2)
    tab.button('Take back "roof ≥ 50"').focus()
    for _ in range(3):
        tab.page.keyboard.down("Enter")
        tab.settle()
    assert tab.choices() == ["walls ≤ 40", "roof ≤ 60", "cellar"]


@pytest.mark.parametrize("key", ["Enter", "Tab"])
def test_a_bound_that_is_no_whole_number_is_refused_in_words(visit, key):
    tab = visit(house())
    tab.page.get_by_label("walls is at least").fill("30.5")
    tab.keys(key)
    tab.press("Choose cellar")
    assert tab.refusals() == ['"30.5" is not a whole number']
    expect(tab.reasons).to_contain_text("takes whole numbers")
    tab.type("walls is at least", "40")
    assert (tab.refusals(), tab.choices()) == ([], ["cellar", "walls ≥ 40"])


# Opening choices.


def test_a_download_opens_the_next_day(visit):
    first, second = visit(house()), visit(house())
    first.type("moving in is at most", "88")
    first.press("Choose cellar")
    second.open("house.json", choices := first.download())
    assert second.choices() == first.choices() and second.download() == choices
    first.press("Complete")
    second.open("house.json", choices := first.download())
    assert second.download() == choices
    expect(second.page.get_by_text("Undo brings back the ones that you had before")).to_be_visible()
    second.type("moving in is at most", "")
    assert second.download()["moving in"] == {"min": choices["moving in"]}
    for _ in range(2):
        second.press("Undo")
    assert second.choices() == ["moving in ≤ 88", "cellar"]


def test_a_changed_model_keeps_what_fits_and_lists_the_rest(visit):
    markup = "<img src=x onerror=alert(1)>"
    old = {
        "Electric": True,
        markup: True,
        "Shower": True,
        "fridge": True,
        "Oven": 3,
        "Awning": True,
    }
    started, opened = visit(camper(), assume=old), visit(camper())
    opened.open(f"{markup}.json", old)
    for tab in (started, opened):
        assert tab.download() == {"Electric": True, "Awning": True}
        for text in (
            f'"{markup}" is ignored, since the model has no such name.',
            "did you mean 'Fridge'?",
            '"Oven" is ignored, since in the model it is true or false',
            '"Shower" is ruled out if you choose "Electric"',
        ):
            expect(tab.reasons).to_contain_text(text)
        assert tab.page.locator("main img").count() == 0
        expect(tab.page.locator("#opened")).to_contain_text("1 more did not fit.")
    started.press("Undo")
    assert (started.choices(), started.refusals()) == ([], [])
    opened.check_accessibility()
    opened.press("Dismiss all 2")
    expect(opened.reasons).to_be_empty()


def test_every_one_of_many_refusals_can_be_seen(visit):
    forced = camper().forced()
    tab = visit(camper(), assume={name: not value for name, value in forced.items()})
    assert len(tab.refusals()) == 10
    tab.press("Show more of the 3 other refusals")
    expect(tab.reasons.locator(".conclusion")).to_have_count(len(forced))


def test_a_file_that_is_no_choices_loses_nothing(visit):
    tab = visit(camper(), assume={"Oven": True})
    files = {
        "cut.json": (b'{"Oven": fal', "cut.json, line 1: the file is cut off"),
        "photo.png": (b"\x89PNG\r\n\x1a\n\0", "this is no file of choices"),
        "empty": (b"", "the file is empty"),
        "large": (b" " * 2_000_000, "too large"),
        "other.json": (b'{"cellar": true}', '"cellar" is ignored'),
    }
    for name, (content, cause) in files.items():
        tab.open(name, content)
        expect(tab.reasons).to_contain_text(cause)
    assert tab.download() == {"Oven": True} and len(tab.refusals()) == len(files)
    for content in ({"Fridge": True}, b"{"):
        tab.open("twice.json", content)
    tab.press("Undo")
    assert tab.choices() == ["Fridge"] and len(tab.refusals()) == len(files)


def test_a_configuration_can_be_dropped_on_the_page(visit, tmp_path):
    text = '<configuration><feature name="Oven" manual="unselected"/></configuration>'
    (path := tmp_path / "default.xml.gz").write_bytes(gzip.compress(text.encode("utf-16")))
    tab = visit(camper())
    browser = tab.page.context.new_cdp_session(tab.page)
    data = {"items": [], "files": [str(path)], "dragOperationsMask": 1}
    for kind in ("dragEnter", "dragOver", "drop"):
        browser.send("Input.dispatchDragEvent", {"type": kind, "x": 300, "y": 300, "data": data})
    expect(tab.page.locator("#choices")).to_contain_text("without Oven")


# Random use.


@pytest.mark.parametrize("seed", range(60 if LONG else 3))
def test_random_use_against_a_slow_server(visit, seed):
    delays, person = random.Random(seed), Person(visit(shop()), random.Random(seed))
    with delaying(lambda: time.sleep(delays.choice([0, 0.05, 0.4])), "consequences", "completion"):
        for _ in range(25):
            person.act()
        person.check()
