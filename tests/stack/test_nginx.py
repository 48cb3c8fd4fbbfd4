"""The manual's nginx.conf on a real nginx, without TLS, in front of a server that is down."""

import json
import os
import re
import shutil
import socket
from contextlib import closing
from http.client import HTTPConnection

import pytest

from tests.stack.harness import CHECKOUT
from tests.stack.processes import TIMEOUT_SECONDS, ManagedProcess, free_port


@pytest.fixture
def nginx_port(tmp_path):
    if not (program := shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")):
        pytest.skip("nginx is not on PATH")
    with socket.socket() as dead_server:
        dead_server.bind(("127.0.0.1", 0))
        site, port = (CHECKOUT / "docs/deploy/nginx.conf").read_text(), free_port()
        site = re.sub(r"(?m)^ *(ssl_|error_log).*$", "", site.rpartition("server {")[0])
        site = site.replace("443 ssl", f"127.0.0.1:{port}").replace(
            ":8000", f":{dead_server.getsockname()[1]}"
        )
        folders = "".join(
            f"{kind}_temp_path {kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        )
        (file := tmp_path / "nginx.conf").write_text(
            "daemon off; master_process off; pid pid; error_log stderr notice; events {}"
            f"http {{ access_log off; {folders}\n{site} }}"
        )
        command = [program, "-p", tmp_path, "-e", "stderr", "-c", file]
        nginx = ManagedProcess(command, env=os.environ, folder=tmp_path, name="nginx", ready="event method")
        try:
            nginx.start()
            yield port
        finally:
            nginx.kill()


@pytest.mark.parametrize(
    ("length", "status", "words"), [(200 * 2**20, 413, "too large"), (0, 503, "not answering")]
)
def test_nginx_answers_the_api_in_json(nginx_port, length, status, words):
    with closing(HTTPConnection("127.0.0.1", nginx_port, timeout=TIMEOUT_SECONDS)) as link:
        link.request("PUT", "/api/v1/auctions/1/submission", headers={"Content-Length": str(length)})
        answer = link.getresponse()
        assert (answer.status, answer.headers["Content-Type"]) == (status, "application/json")
        assert words in json.load(answer)["detail"]
