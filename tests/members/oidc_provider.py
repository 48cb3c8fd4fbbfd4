"""A small OpenID Connect provider on 127.0.0.1, which vouches for whoever the test says."""

import base64
import hashlib
import json
import secrets
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa

CLIENT_ID, SECRET = "dms", "the client's secret"


class Provider(HTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.key = rsa.generate_private_key(65537, 2048)
        self.claims, self.asked, self.audience = {}, {}, CLIENT_ID
        self.token_claims, self.broken = {}, {}
        """What only the ID token says, where None leaves a claim out; and the status that a path gives."""


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        provider, address = self.server, urlsplit(self.path)
        if address.path in provider.broken:
            self._reply({}, provider.broken[address.path])
        elif address.path == "/authorization":
            provider.asked = asked = dict(parse_qsl(address.query)) | {"code": secrets.token_hex()}
            back = urlencode({"code": asked["code"], "state": asked["state"]})
            self.send_response(302)
            self.send_header("Location", f"{asked['redirect_uri']}?{back}")
            self.end_headers()
        elif address.path == "/userinfo":
            self._reply(provider.claims)
        elif address.path == "/keys":
            key = jwt.algorithms.RSAAlgorithm.to_jwk(provider.key.public_key(), as_dict=True)
            self._reply({"keys": [key | {"kid": "1"}]})
        else:
            ends = {
                f"{name}_endpoint": f"{provider.url}/{name}"
                for name in ("authorization", "token", "userinfo")
            }
            self._reply(ends | {"issuer": provider.url, "jwks_uri": f"{provider.url}/keys"})

    def do_POST(self):
        provider = self.server
        sent = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode()))
        proof = base64.urlsafe_b64encode(hashlib.sha256(sent["code_verifier"].encode()).digest())
        expected = (provider.asked["code"], SECRET, provider.asked["code_challenge"])
        if (sent["code"], sent["client_secret"], proof.decode().rstrip("=")) != expected:
            return self._reply({"error": "invalid_grant"}, 400)
        now = int(time.time())
        claims = provider.claims | {
            "iss": provider.url,
            "aud": provider.audience,
            "iat": now,
            "exp": now + 60,
            "auth_time": now,
        }
        claims = {
            name: value for name, value in (claims | provider.token_claims).items() if value is not None
        }
        token = jwt.encode(claims, provider.key, "RS256", {"kid": "1"})
        return self._reply({"access_token": "access", "token_type": "Bearer", "id_token": token})

    def _reply(self, value, status=200):
        self.send_response(status)
        self.send_header("Content-Type", "application/json")
        self.end_headers()
        self.wfile.write(json.dumps(value).encode())

    def log_message(self, *_):
        pass
