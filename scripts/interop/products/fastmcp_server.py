"""An MCP server with FastMCP's own provider or, with --gitea, behind its OIDC proxy."""

import os
import sys
import tempfile
from collections.abc import Mapping

from gitea_server import gitea
from loopback import free_port, ready_at

HOME = tempfile.TemporaryDirectory()
os.environ.update(FASTMCP_CHECK_FOR_UPDATES="off", FASTMCP_HOME=HOME.name)
PORT = free_port()
ORIGIN = f"http://127.0.0.1:{PORT}"


def serve(upstream: Mapping[str, str]) -> None:
    # It reads its settings when it is imported.
    from fastmcp import FastMCP
    from fastmcp.server.auth.auth import ClientRegistrationOptions
    from fastmcp.server.auth.oidc_proxy import OIDCProxy
    from fastmcp.server.auth.providers.in_memory import InMemoryOAuthProvider

    if upstream:
        auth = OIDCProxy(
            config_url=f"{upstream['ISSUER']}/.well-known/openid-configuration",
            client_id=upstream["CLIENT_ID"],
            client_secret=upstream["CLIENT_SECRET"],
            base_url=ORIGIN,
            required_scopes=["openid"],
            # Gitea's access tokens have no iss.
            verify_id_token=True,
        )
    else:
        auth = InMemoryOAuthProvider(base_url=ORIGIN, client_registration_options=ClientRegistrationOptions(enabled=True))
    ready_at(PORT, {**upstream, "URL": f"{ORIGIN}/mcp"})
    FastMCP("example", auth=auth).run("http", host="127.0.0.1", port=PORT, show_banner=False, log_level="warning")


if "--gitea" in sys.argv:
    with gitea(free_port(), f"{ORIGIN}/auth/callback") as variables:
        serve(variables)
else:
    serve({})
