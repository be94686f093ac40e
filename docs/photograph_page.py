"""Take the picture of the page that the manual shows: `python docs/photograph_page.py`."""

import sys
from pathlib import Path

ROOT = Path(__file__).parent.parent
sys.path.append(str(ROOT))

from benchmarks.browser import chromium, exploring  # noqa: E402

model = ROOT / "examples" / "camper.uvl"
with chromium() as browser, exploring(model, "--no-browser") as (_, address):
    page = browser.new_page(viewport={"width": 1120, "height": 564}, device_scale_factor=1.5)
    page.goto(address)
    for name in ("Wheelbase", "Roof", "Beds", "Kitchen", "Power"):
        page.get_by_label(f"Open or close {name}", exact=True).click()
    for name in ("Tow bar", "Electric", "Shower"):
        page.get_by_label(f"Choose {name}", exact=True).click()
    page.locator(".offer").wait_for()
    page.locator("#viewport").evaluate("(viewport) => viewport.scrollTo(0, 64)")
    page.get_by_label("Choose Shower").hover()
    page.screenshot(path=ROOT / "docs" / "explore.png")
