"""Gitea on SQLite, with two users and one OAuth application."""

import base64
import json
import os
import secrets
import subprocess
import tempfile
import urllib.request
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from loopback import free_port, ready_at, wait_for

CONFIG = """
I_AM_BEING_UNSAFE_RUNNING_AS_ROOT = {is_root}
[server]
HTTP_ADDR = 127.0.0.1
HTTP_PORT = {port}
ROOT_URL = http://127.0.0.1:{port}/
DISABLE_SSH = true
OFFLINE_MODE = true
[database]
DB_TYPE = sqlite3
SQLITE_JOURNAL_MODE = WAL
SQLITE_TIMEOUT = 10000
[security]
INSTALL_LOCK = true
[cron.update_checker]
ENABLED = false
"""


@contextmanager
def gitea(port: int, redirect_uri: str) -> Iterator[dict[str, str]]:
    issuer, password = f"http://127.0.0.1:{port}", secrets.token_urlsafe()
    with tempfile.TemporaryDirectory() as folder:
        config = Path(folder, "app.ini")
        config.write_text(CONFIG.format(port=port, is_root=os.geteuid() == 0))
        command = ["gitea", "--work-path", folder, "--config", str(config)]
        subprocess.run([*command, "migrate"], check=True, stdout=2)
        for name in "one", "two":
            user = ["--username", name, "--email", f"{name}@example.test", f"--password={password}"]
            subprocess.run([*command, "admin", "user", "create", *user, "--must-change-password=false"], check=True, stdout=2)
        with subprocess.Popen([*command, "web"], stdout=2) as server:
            try:
                wait_for(port)
                application = {"name": "app", "redirect_uris": [redirect_uri], "confidential_client": True}
                basic = base64.b64encode(f"one:{password}".encode()).decode()
                headers = {"Authorization": f"Basic {basic}", "Content-Type": "application/json"}
                url = f"{issuer}/api/v1/user/applications/oauth2"
                client = json.load(urllib.request.urlopen(urllib.request.Request(url, json.dumps(application).encode(), headers)))
                yield {"ISSUER": issuer, "PASSWORD": password, "CLIENT_ID": client["client_id"], "CLIENT_SECRET": client["client_secret"]}
            finally:
                server.kill()


if __name__ == "__main__":
    own_port = free_port()
    with gitea(own_port, "http://127.0.0.1/cb") as variables:
        ready_at(own_port, {"URL": variables["ISSUER"]})
        os.wait()
