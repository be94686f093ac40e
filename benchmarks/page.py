"""A click in the page, from the browser's event until the frame with its answer is painted."""

from __future__ import annotations

import json
import random
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median, quantiles
from typing import Any

from benchmarks.browser import chromium, exploring, find_chromium
from benchmarks.plan import as_problem, plans_of
from benchmarks.timing import Settings, agree, table
from inc2sat import Problem, read_uvl

_CLICKS = 100
_REASONS = 10
_REST = 80  # milliseconds for which a button is held down, so that scrolling to it is not timed
_ANSWERED = "#list[aria-busy=false]"

# A message that is posted from within a frame arrives once that frame is painted.
_STOPWATCH = """([type, goal]) => {
  window.milliseconds = new Promise((resolve) => {
    addEventListener(type, ({ timeStamp }) => {
      const observer = new MutationObserver(() => {
        if (!document.querySelector(goal)) return;
        observer.disconnect();
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = () => resolve(performance.now() - timeStamp);
        requestAnimationFrame(() => port2.postMessage(null));
      });
      observer.observe(document.body, { subtree: true, attributes: true, childList: true });
    }, { capture: true, once: true });
  });
}"""
_SCROLL = """async (share) => {
  const viewport = document.querySelector("#viewport");
  viewport.scrollTop = share * (viewport.scrollHeight - viewport.clientHeight);
  for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
}"""


def _timed(page: Any, event: str, action: Callable[[], None], goal: str) -> float:
    page.evaluate(_STOPWATCH, [event, goal])
    page.wait_for_timeout(_REST)
    action()
    return page.evaluate("window.milliseconds")


def _timed_click(page: Any, button: Any, goal: str = _ANSWERED) -> float:
    button.hover()
    page.mouse.down()
    return _timed(page, "click", page.mouse.up, goal)


def _some_row(page: Any, rng: random.Random, kind: str) -> Any:
    """Return a row of this kind from a random part of the list, or None if that part has none."""
    page.evaluate(_SCROLL, rng.random())
    names = page.locator(kind).evaluate_all("(rows) => rows.map((row) => row.ariaRowIndex)")
    return page.locator(f'[aria-rowindex="{rng.choice(names)}"]') if names else None


def _click(page: Any, rng: random.Random) -> float:
    """Choose an open option, or bound an integer within its window. One click in four is Undo."""
    row, undo = _some_row(page, rng, "[data-status=open]:not(.group)"), page.locator("#undo")
    if row is None or (rng.random() < 0.25 and undo.get_attribute("aria-disabled") == "false"):
        return _timed_click(page, undo)
    if not (fields := row.locator("input").all()):
        return _timed_click(page, row.locator(".choose"))
    low, high = (int(field.input_value()) for field in fields)
    rng.choice(fields).fill(str(rng.randint(low, high)))
    return _timed(page, "keydown", lambda: page.keyboard.press("Enter"), _ANSWERED)


def _reason(page: Any, rng: random.Random) -> float | None:
    row = _some_row(page, rng, ".row:has(.why:not([hidden]))")
    goal = "#reasons:has(.reason:last-child .conclusion)"
    return row and _timed_click(page, row.locator(".why"), goal)


def _measure(browser: Any, path: Path, problem: Problem, settings: Settings) -> list[Any]:
    rng, start = settings.rng(), time.perf_counter()
    with exploring(path, "--no-browser") as (process, address), browser.new_context() as context:
        page = context.new_page()
        page.set_viewport_size({"width": 1366, "height": 768})
        page.goto(address)
        page.locator(_ANSWERED).wait_for()
        opening = time.perf_counter() - start
        page.get_by_label("Open", exact=True).check()
        clicks = [_click(page, rng) for _ in range(max(settings.size(_CLICKS), 4))]
        page.get_by_label("All", exact=True).check()
        page.locator("#filter").fill(_commonest_letter(problem))  # which unfolds nearly all
        reasons = [_reason(page, rng) for _ in range(max(settings.size(_REASONS), 2))]
        shown = page.locator("#counts").inner_text()
        page.locator("#done").click()
        choices = json.loads(process.communicate()[0])
    follow = len((problem.forced(choices) or {}).keys() - choices.keys())
    agree("what follows", f" {follow:,} follow" in shown, True)
    reasons = [each for each in reasons if each] or ["none"]
    name, size = path.name.partition(".uvl")[0].removesuffix(".json"), len(list(problem))
    percentile = quantiles(clicks, n=20, method="inclusive")[-1]
    return [name, size, opening, median(clicks), percentile, max(clicks), max(reasons)]


def _commonest_letter(problem: Problem) -> str:
    names = [name.lower() for name in problem]
    return max("abcdefghijklmnopqrstuvwxyz_", key=lambda x: sum(x in name for name in names))


def report(settings: Settings) -> None:
    if not find_chromium():
        print("\nThis section needs Chromium.")
        return
    folder = settings.models or Path(__file__).parent.parent / "examples"
    problems: dict[Path, Problem] = {
        x: read_uvl(x) for x in folder.iterdir() if ".uvl" in x.suffixes
    }
    problems = dict(sorted(problems.items(), key=lambda item: len(list(item[1]))))
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        for name, plan in plans_of(settings):
            path = Path(scratch, f"{name}.json")
            problems[path] = as_problem(plan)[0]
            problems[path].save(path)
        header = ["File", "Variables", "Opening, s", "Median click, ms", "95th percentile, ms"]
        table(
            [*header, "Slowest click, ms", "Slowest reason, ms"],
            (_measure(browser, path, problem, settings) for path, problem in problems.items()),
        )
