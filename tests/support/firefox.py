"""The page's main path in Firefox, which Playwright cannot drive. `make test-firefox` runs it."""

import json
import shutil
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from marionette_driver import By, Wait
from marionette_driver.keys import Keys
from marionette_driver.marionette import Marionette

from support.explorer_client import explored
from support.people import shop

TEXTS = "return [...document.querySelectorAll(arguments[0])].map((each) => each.textContent)"
AXE = """const done = arguments[0];
axe.run().then(({ violations }) => done(violations.map((x) => [x.id, x.nodes[0].html])))"""


class Tab:
    def __init__(self, browser):
        self.browser = browser

    def wait_for(self, is_so):
        return Wait(self.browser, timeout=30, interval=0.05).until(lambda _: is_so())

    def find(self, selector):
        return self.wait_for(lambda: self.browser.find_elements(By.CSS_SELECTOR, selector))[0]

    def texts(self, selector):
        self.find("#list[aria-busy=false]")
        return self.browser.execute_script(TEXTS, [selector])

    def click(self, selector, count=1):
        """Each press takes 100 ms."""
        mouse = self.browser.actions.sequence("pointer", "mouse", {"pointerType": "mouse"})
        mouse.pointer_move(0, 0, origin=self.find(selector))
        for _ in range(count):
            mouse.pointer_down().pause(100).pointer_up()
        mouse.perform()

    def press(self, label, count=1):
        self.click(f"[aria-label='{label}']", count)

    def type(self, label, text):
        field = self.find(f"[aria-label='{label}']")
        field.send_keys(Keys.CONTROL + "a")
        field.send_keys(text + Keys.ENTER)

    def violations(self):
        axe = (files("axe_playwright_python") / "axe.min.js").read_text(encoding="utf-8")
        self.browser.execute_script(axe, sandbox=None)
        return self.browser.execute_async_script(AXE, sandbox=None)


def main_path(tab, folder):
    with explored(shop()) as client:
        tab.browser.navigate(client.address)
        for name in ("Electric", "Shower", "Fridge", "Awning"):
            tab.press(f"Choose {name}")
        tab.browser.refresh()
        assert tab.texts("#choices .label") == ["Electric", "Fridge", "Awning"]
        assert "Shower needs Boiler" in tab.find(".refused:has(.offer)").text
        tab.press('Take back "Fridge"', count=2)
        tab.type("week is at most", "30.5")
        assert tab.texts(".refused h2")[0] == '"30.5" is not a whole number'
        assert tab.violations() == []
        tab.type("week is at most", "45")
        tab.click("#download")
        path = folder / "Camper-choices.json"
        tab.wait_for(lambda: path.exists() and path.stat().st_size)
        choices = {"Electric": True, "Awning": True, "week": {"max": 45}}
        assert json.loads(path.read_bytes()) == choices

    with explored(model := shop()) as client:
        tab.browser.navigate(client.address)
        tab.find("#list[aria-busy=false]")
        tab.find("#file").send_keys(str(path))
        tab.wait_for(lambda: tab.texts("#choices .label") == ["Electric", "Awning", "week ≤ 45"])
        tab.press("Choose Shower")
        tab.click(".offer")
        tab.click("#done")
        assert client.returned() == [model["Awning"], model["week"] <= 45, model["Shower"]]


def main():
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    if not program:
        sys.exit("Firefox is not installed: apt install firefox-esr, or the like on your system")
    with tempfile.TemporaryDirectory() as folder:
        settings = {"browser.download.folderList": 2, "browser.download.dir": folder}
        browser = Marionette(bin=program, headless=True, prefs=settings, gecko_log=f"{folder}/log")
        try:
            browser.start_session({"strictFileInteractability": False})
            browser.set_window_rect(width=1280, height=2000)
            main_path(Tab(browser), Path(folder))
        finally:
            browser.cleanup()
    print("The main path works in Firefox.")


if __name__ == "__main__":
    main()
