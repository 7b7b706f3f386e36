"""The client of Python's mcp, for `client --role discovery-client --profile mcp`."""

import asyncio
import json
import sys
from datetime import timedelta
from typing import Any

import httpx
from mcp import ClientSession
from mcp.client.auth import OAuthClientProvider
from mcp.client.streamable_http import streamable_http_client
from mcp.shared.auth import OAuthClientInformationFull, OAuthClientMetadata, OAuthToken


class Storage:
    def __init__(self, client: OAuthClientInformationFull | None) -> None:
        self.client = client
        self.tokens: OAuthToken | None = None

    async def get_tokens(self) -> OAuthToken | None:
        return self.tokens

    async def set_tokens(self, tokens: OAuthToken) -> None:
        self.tokens = tokens

    async def get_client_info(self) -> OAuthClientInformationFull | None:
        return self.client

    async def set_client_info(self, client: OAuthClientInformationFull) -> None:
        self.client = client


async def list_tools(url: str, client: dict[str, Any]) -> None:
    answers: list[httpx.QueryParams] = []

    # The mock's user agrees at once, so the redirect is all that a browser would get.
    async def redirect(address: str) -> None:
        answers.append(httpx.URL(httpx.get(address).headers["location"]).params)

    async def callback() -> tuple[str, str | None]:
        return answers[-1]["code"], answers[-1].get("state")

    uris = [client["redirectUri"]]
    given = None
    if "id" in client:
        given = OAuthClientInformationFull(
            client_id=client["id"], client_secret=client["secret"], redirect_uris=uris, token_endpoint_auth_method="client_secret_basic"
        )
    metadata = OAuthClientMetadata(client_name="example", redirect_uris=uris)
    auth = OAuthClientProvider(url, metadata, Storage(given), redirect, callback, client_metadata_url=client.get("metadataUrl"))
    async with (
        httpx.AsyncClient(auth=auth) as http,
        streamable_http_client(url, http_client=http) as (read, write, _),
        ClientSession(read, write, read_timeout_seconds=timedelta(seconds=15)) as session,
    ):
        await session.initialize()
        await session.list_tools()


case = json.load(sys.stdin)
try:
    asyncio.run(list_tools(case["url"], case["client"]))
    print(json.dumps({"ok": True}))
except Exception as error:
    print(json.dumps({"ok": False, "error": repr(error)}))
