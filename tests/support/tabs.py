"""A tab with the page in it, used as a person would."""

import json

from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

expect.set_options(timeout=30_000)


class Tab:
    def __init__(self, context, client):
        self.client, self.page = client, context.new_page()
        self.held = []  # questions that have not been let through to the server
        self.reasons, self.notice = self.page.locator("#reasons"), self.page.locator("#notice")
        self.page.goto(client.address)
        self.settle()

    def settle(self):
        expect(self.page.locator("#list")).to_have_attribute("aria-busy", "false")

    def row(self, name):
        return self.page.locator(".row").filter(has=self.page.get_by_text(name, exact=True))

    def press(self, name, wait=True):
        self.button(name).click()
        if wait:
            self.settle()

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def press_slowly(self, target, milliseconds=100, count=1):
        """Press a button, or a box. The pointer stays where it is, whatever moves beneath it."""
        box = target if isinstance(target, dict) else target.bounding_box()
        self.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        for number in range(1, count + 1):
            self.page.mouse.down(click_count=number)
            self.page.wait_for_timeout(milliseconds)
            self.page.mouse.up(click_count=number)
            self.page.wait_for_timeout(milliseconds * (number < count))

    def refusals(self):
        return self.page.locator(".refused h2").all_text_contents()

    def open(self, name, content):
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        with self.page.expect_file_chooser() as chooser:
            self.press("Open")
        chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": data})
        self.settle()

    def type(self, label, text, wait=True):
        self.page.get_by_label(label, exact=True).fill(text)
        self.page.keyboard.press("Enter")
        if wait:
            self.settle()

    def keys(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)
            self.settle()

    def said(self, name):
        """Return what a screen reader says of a row, after its name."""
        return self.row(name).get_attribute("aria-label").removeprefix(f"{name}, ")

    def choices(self):
        return self.page.locator("#choices .label").all_text_contents()

    def names(self):
        return self.page.locator(".row .label").all_text_contents()

    def truths(self):
        pairs = self.page.locator(".row.boolean").evaluate_all(
            "(rows) => rows.map((x) => [x.querySelector('.label').textContent, x.dataset.status])"
        )
        is_on = ("chosen", "needed", "filled-in").__contains__
        return {name: is_on(status) for name, status in pairs if status != "open"}

    def download(self):
        with self.page.expect_download() as download:
            self.press("Download")
        return json.loads(download.value.path().read_bytes())

    def hold(self, path):
        self.page.route(f"**/{path}", lambda route: self.held.append(route))

    def check_accessibility(self):
        violations = Axe().run(self.page).response["violations"]
        assert [(each["id"], each["nodes"][0]["html"]) for each in violations] == []
