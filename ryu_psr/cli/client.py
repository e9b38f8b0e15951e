"""What the commands that talk to a running controller share."""

import json
import os
import time
from collections.abc import Mapping
from typing import Annotated, Any, NoReturn
from urllib.parse import quote, urlencode, urlsplit

import typer

from ryu_psr.cli.output import print_problems, print_warnings
from ryu_psr.model import InputError, Settings

Api = Annotated[
    str | None,
    typer.Option(
        metavar="HOST:PORT",
        help="The controller's API. Default: as in the file RYU_PSR_CONFIG, or 127.0.0.1:8080.",
    ),
]


class Client:
    """The token is RYU_PSR_TOKEN, or else that of the network file which gave the address."""

    def __init__(self, api: str | None) -> None:
        self._token = os.environ.get("RYU_PSR_TOKEN", "").strip()
        if api is not None:
            self._address = _address(api)
        elif path := os.environ.get("RYU_PSR_CONFIG"):
            from ryu_psr.files.settings import load_settings, read_token

            try:
                settings = load_settings(path)
            except InputError as error:
                print_warnings([f"trying the usual address, since {error.problems[0]}"])
                settings = Settings()
            self._address, self._token = settings.api, self._token or read_token(settings) or ""
        else:
            self._address = Settings().api
        if not (self._token.isascii() and self._token.isprintable()):
            raise InputError("RYU_PSR_TOKEN: expected printable ASCII characters")

    def ask(
        self,
        method: str,
        *route: str,
        query: Mapping[str, object] | None = None,
        body: str | None = None,
        expect: str,
    ) -> dict[str, Any]:
        """The answer, which has the key `expect`. Anything else ends the command."""
        # Unlike urllib, this sends nothing to the user's proxy.
        from contextlib import closing
        from http.client import HTTPConnection, HTTPException

        path = "/".join(["/api/v1", *(quote(part, "", errors="replace") for part in route)])
        path += f"?{urlencode(query, doseq=True, errors='replace')}" if query else ""
        headers = {"Authorization": f"Bearer {self._token}"} if self._token else {}
        try:
            timeout = 10 if method == "GET" and not query else 600
            with closing(HTTPConnection(*self._address, timeout=timeout)) as connection:
                connection.request(method, path, body and body.encode(), headers)
                response = connection.getresponse()
                code = response.status
                answer = {"errors": ["too large"]} if code == 413 else dict(json.load(response))
        except OSError as error:
            self._nobody(str(error.strerror or error))
        except (HTTPException, ValueError, TypeError):
            self._nobody("something else does")
        if code == 401:
            raise InputError("the controller wants its token: set RYU_PSR_TOKEN")
        if code in (400, 404, 413) and "errors" in answer:
            raise InputError(*map(str, answer["errors"]))
        if code != 200 and "errors" in answer:
            print_problems(map(str, answer["errors"]))
            raise typer.Exit(1)
        return answer if expect in answer else self._nobody("something else does")

    def not_ready_within(self, seconds: float) -> str | None:
        """Wait until the switches have confirmed their rules, or return why they have not."""
        deadline = time.monotonic() + seconds
        while (why := self.ask("GET", "status", expect="ready")["reason"]) and (
            time.monotonic() < deadline
        ):
            time.sleep(0.05)
        return why and str(why)

    def _nobody(self, cause: str) -> NoReturn:
        host, port = self._address
        print_problems([f"no controller answers at {host}:{port}: {cause}"])
        raise typer.Exit(1)


def _address(api: str) -> tuple[str, int]:
    try:
        url = urlsplit(api if "//" in api else f"http://{api}")
        if url.scheme == "http" and url.hostname and url.port:
            return url.hostname, url.port
    except ValueError:
        pass
    raise InputError(f'--api: "{api}" is not of the form HOST:PORT')
