"""Authlib's Flask authorization server, with one resource behind its ResourceProtector."""

import secrets
import tempfile

from authlib.integrations import sqla_oauth2 as sqla
from authlib.integrations.flask_oauth2 import AuthorizationServer, ResourceProtector
from authlib.oauth2 import OAuth2Error, OAuth2Request
from authlib.oauth2.rfc6749 import grants
from authlib.oauth2.rfc7636 import CodeChallenge
from flask import Flask, Response, redirect, request, session
from flask.typing import ResponseReturnValue
from flask_sqlalchemy import SQLAlchemy
from loopback import free_port, ready_at
from werkzeug.serving import make_server

PORT = free_port()
ORIGIN = f"http://127.0.0.1:{PORT}"
RESOURCE, METADATA_PATH = f"{ORIGIN}/api/notes", "/.well-known/oauth-protected-resource/api/notes"
PASSWORD, CLIENT_SECRET = secrets.token_urlsafe(), secrets.token_urlsafe()
GRANTS = ["authorization_code", "refresh_token", "client_credentials"]
LOGIN = '<form method="post"><input name="username"><input name="password" type="password"><button>Log in</button></form>'
CONSENT = '<form method="post"><label><input type="checkbox" name="confirm"> Consent?</label><button>Submit</button></form>'
app, db, server, protect = Flask(__name__), SQLAlchemy(), AuthorizationServer(), ResourceProtector()


class User(str):
    def get_user_id(self) -> str:
        return str(self)


class Row(db.Model):
    __abstract__ = True
    id = db.Column(db.Integer, primary_key=True)
    user_id = db.Column(db.Text)


class Client(Row, sqla.OAuth2ClientMixin):
    pass


class Code(Row, sqla.OAuth2AuthorizationCodeMixin):
    pass


class Token(Row, sqla.OAuth2TokenMixin):
    pass


class CodeGrant(grants.AuthorizationCodeGrant):
    def save_authorization_code(self, code: str, request: OAuth2Request) -> None:
        names = "client_id", "redirect_uri", "code_challenge", "code_challenge_method"
        kept = {name: request.payload.data.get(name) for name in names}
        db.session.add(Code(code=code, user_id=request.user.get_user_id(), scope=request.scope, **kept))
        db.session.commit()

    def query_authorization_code(self, code: str, client: Client) -> Code | None:
        found = Code.query.filter_by(code=code, client_id=client.client_id).first()
        return found if found and not found.is_expired() else None

    def delete_authorization_code(self, code: Code) -> None:
        db.session.delete(code)
        db.session.commit()

    def authenticate_user(self, code: Code) -> User:
        return User(code.user_id)


class RefreshGrant(grants.RefreshTokenGrant):
    INCLUDE_NEW_REFRESH_TOKEN = True

    def authenticate_refresh_token(self, refresh_token: str) -> Token | None:
        return Token.query.filter_by(refresh_token=refresh_token, refresh_token_revoked_at=0).first()

    def authenticate_user(self, token: Token) -> User:
        return User(token.user_id)

    def revoke_old_credential(self, token: Token) -> None:
        db.session.delete(token)
        db.session.commit()


@app.route("/authorize", methods=["GET", "POST"])
def authorize() -> ResponseReturnValue:
    if "user" not in session:
        if request.form.get("username") not in ("one", "two") or request.form.get("password") != PASSWORD:
            return LOGIN
        session["user"] = request.form["username"]
        return redirect(request.full_path, 303)
    user = User(session["user"])
    try:
        grant = server.get_consent_grant(end_user=user)
    except OAuth2Error as error:
        return server.handle_error_response(request, error)
    if request.method == "GET":
        return CONSENT
    return server.create_authorization_response(grant=grant, grant_user=user if request.form.get("confirm") else None)


@app.after_request
def point_to_metadata(response: Response) -> Response:
    if request.path == "/api/notes" and "WWW-Authenticate" in response.headers:
        response.headers["WWW-Authenticate"] += f', resource_metadata="{ORIGIN}{METADATA_PATH}"'
    return response


def route() -> None:
    issuer = {"issuer": ORIGIN, "authorization_endpoint": f"{ORIGIN}/authorize", "token_endpoint": f"{ORIGIN}/token"}
    issuer |= {"revocation_endpoint": f"{ORIGIN}/revoke", "response_types_supported": ["code"]}
    issuer |= {"grant_types_supported": GRANTS, "code_challenge_methods_supported": ["S256", "plain"]}
    resource = {"resource": RESOURCE, "authorization_servers": [ORIGIN], "scopes_supported": ["profile"], "resource_name": "Notes"}
    app.add_url_rule("/.well-known/oauth-authorization-server", "issuer", lambda: issuer)
    app.add_url_rule(METADATA_PATH, "resource", lambda: resource)
    app.add_url_rule("/token", "token", server.create_token_response, methods=["POST"])
    app.add_url_rule("/revoke", "revoke", lambda: server.create_endpoint_response("revocation"), methods=["POST"])
    app.add_url_rule("/api/notes", "notes", protect("profile")(lambda: {"notes": []}))


with tempfile.TemporaryDirectory() as state:
    app.config.update(SECRET_KEY=secrets.token_hex(), SQLALCHEMY_DATABASE_URI=f"sqlite:///{state}/db")
    app.config.update(OAUTH2_REFRESH_TOKEN_GENERATOR=True)
    db.init_app(app)
    server.init_app(app, sqla.create_query_client_func(db.session, Client), sqla.create_save_token_func(db.session, Token))
    server.register_grant(CodeGrant, [CodeChallenge(required=True)])
    server.register_grant(RefreshGrant)
    server.register_grant(grants.ClientCredentialsGrant)
    server.register_endpoint(sqla.create_revocation_endpoint(db.session, Token))
    protect.register_token_validator(sqla.create_bearer_token_validator(db.session, Token)())
    route()
    with app.app_context():
        db.create_all()
        client = Client(client_id="app", client_secret=CLIENT_SECRET)
        code_flow = {"redirect_uris": ["http://127.0.0.1/cb"], "response_types": ["code"]}
        client.set_client_metadata({**code_flow, "scope": "profile", "grant_types": GRANTS})
        db.session.add(client)
        db.session.commit()
    ready_at(PORT, {"URL": RESOURCE, "ISSUER": ORIGIN, "PASSWORD": PASSWORD, "CLIENT_SECRET": CLIENT_SECRET})
    make_server("127.0.0.1", PORT, app, threaded=True).serve_forever()
