"""The addresses that the page calls. A failure is answered with one sentence of plain text."""

from __future__ import annotations

import asyncio
import json
from collections.abc import Awaitable, Callable
from functools import partial
from importlib.resources import files
from typing import Any

from starlette.applications import Starlette
from starlette.requests import ClientDisconnect, Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route

from inc2sat._apps.explorer import answers
from inc2sat._apps.explorer.choices import Choice, read_choice, read_choices
from inc2sat._apps.explorer.costs import costs_of
from inc2sat._apps.explorer.description import describe
from inc2sat._apps.explorer.subject import Subject
from inc2sat._apps.explorer.worker import StoppedError, Worker
from inc2sat._base.errors import Error, InvalidValueError, TimeLimitError, shown

_Endpoint = Callable[[Request], Awaitable[Response]]
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_STATUSES: dict[type[Exception], int] = {TimeLimitError: 504, Error: 400, MemoryError: 507}
_ENDED = 503


class Routes:
    def __init__(self, subject: Subject, worker: Worker) -> None:
        self._subject = subject
        self._worker = worker
        self._costs = costs_of(subject.rows)
        self.choices: list[Choice] = []  # those of the tab that was last used

    def app(self, token: str) -> Starlette:
        """Each file has a route of its own, so no path is ever taken from a request."""
        contents = {
            file.name.replace("index.html", ""): (file.read_bytes(), _TYPES[ending])
            for file in (files("inc2sat._apps.explorer") / "page").iterdir()
            if (ending := file.name.rpartition(".")[2]) in _TYPES
        }
        contents["model"] = _encoded(describe(self._subject, self._costs)), "application/json"
        calls = self.consequences, self.reason, self.completion, self.remember, self.done
        routes = [Route(f"/{token}/{name}", _serving(*each)) for name, each in contents.items()]
        routes += [Route(f"/{token}/{each.__name__}", each, methods=["POST"]) for each in calls]
        failures = [*_STATUSES, StoppedError, ClientDisconnect]
        return Starlette(routes=routes, exception_handlers=dict.fromkeys(failures, _failure))

    async def consequences(self, request: Request) -> Response:
        choices, data = await self._read(request)
        is_brief = data.get("isBrief") is True
        question = partial(answers.consequences, self._subject, self._worker, choices, is_brief)
        return await self._ask(request, question, can_wait=not is_brief)

    async def reason(self, request: Request) -> Response:
        choices, data = await self._read(request)
        wanted = None if data.get("wanted") is None else read_choice(self._subject, data["wanted"])
        if wanted and wanted.relation == "is" and not isinstance(wanted.value, bool):
            raise InvalidValueError("a reason is for one bound of an integer, not for a value")
        return await self._ask(request, partial(answers.reason, self._subject, choices, wanted))

    async def completion(self, request: Request) -> Response:
        choices, data = await self._read(request)
        place, costs = data.get("cost"), self._costs
        if not (place is None or (type(place) is int and 0 <= place < len(costs))):
            raise InvalidValueError(f"{shown(place)} is not a cost in this problem")
        goal = None if place is None else costs[place]
        question = partial(answers.completion, self._subject, choices, costs, goal)
        return await self._ask(request, question)

    async def remember(self, request: Request) -> Response:
        choices, _ = await self._read(request)
        if self._worker.is_closed:
            raise StoppedError
        self.choices = choices
        return _json(None)

    async def done(self, request: Request) -> Response:
        response = await self.remember(request)
        self._worker.close()
        return response

    async def _read(self, request: Request) -> tuple[list[Choice], dict[str, Any]]:
        try:
            data = json.loads(await request.body())
        except (ValueError, RecursionError):
            data = None
        if not isinstance(data, dict):
            raise InvalidValueError("a request must be one JSON object")
        return read_choices(self._subject, data.get("choices")), data

    async def _ask(
        self, request: Request, question: Callable[[], object], can_wait: bool = False
    ) -> Response:
        """The page cancels a question by hanging up. One that has given way is asked again."""
        hanging_up = asyncio.ensure_future(request.receive())
        try:
            while not (hanging_up.done() or self._worker.is_closed):
                job = self._worker.submit(question, can_wait)
                outcome = asyncio.wrap_future(job.outcome)
                awaited: list[asyncio.Future[Any]] = [outcome, hanging_up]
                await asyncio.wait(awaited, return_when=asyncio.FIRST_COMPLETED)
                self._worker.stop(job)
                try:
                    return _json(await outcome)
                except StoppedError:
                    continue
            raise StoppedError
        finally:
            hanging_up.cancel()


def _serving(content: bytes, media_type: str) -> _Endpoint:
    async def endpoint(request: Request) -> Response:
        return Response(content, media_type=media_type)

    return endpoint


def _encoded(data: object) -> bytes:
    """It is ASCII, since a name may hold what UTF-8 cannot."""
    return json.dumps(data, separators=(",", ":")).encode()


def _json(data: object) -> Response:
    return Response(_encoded(data), media_type="application/json")


async def _failure(request: Request, error: Exception) -> Response:
    status = next((code for kind, code in _STATUSES.items() if isinstance(error, kind)), _ENDED)
    text = "out of memory" if isinstance(error, MemoryError) else str(error)
    return PlainTextResponse(text.encode(errors="backslashreplace"), status)
