"""django-allauth as an OpenID Provider, with one resource behind its own authentication class."""

import secrets
import tempfile

import django
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.hazmat.primitives.serialization import Encoding, NoEncryption, PrivateFormat
from django.conf import settings
from django.core.management import call_command
from django.core.servers.basehttp import get_internal_wsgi_application, run
from django.http import HttpRequest, JsonResponse
from django.urls import URLPattern, URLResolver, include, path
from loopback import free_port, ready_at

PORT = free_port()
ORIGIN = f"http://127.0.0.1:{PORT}"
RESOURCE = f"{ORIGIN}/api/notes"
METADATA_PATH = ".well-known/oauth-protected-resource/api/notes"
PASSWORD, CLIENT_SECRET = secrets.token_urlsafe(), secrets.token_urlsafe()
urlpatterns: list[URLPattern | URLResolver] = []


def configure(folder: str) -> None:
    key = rsa.generate_private_key(public_exponent=65537, key_size=2048)
    settings.configure(
        SECRET_KEY=secrets.token_urlsafe(50),
        ALLOWED_HOSTS=["127.0.0.1"],
        ROOT_URLCONF=__name__,
        DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": f"{folder}/db.sqlite3"}},
        INSTALLED_APPS=[
            *(f"django.contrib.{app}" for app in ("auth", "contenttypes", "sessions", "messages")),
            *("allauth", "allauth.account", "allauth.idp.oidc"),
        ],
        MIDDLEWARE=[
            "django.contrib.sessions.middleware.SessionMiddleware",
            "django.middleware.common.CommonMiddleware",
            "django.middleware.csrf.CsrfViewMiddleware",
            "django.contrib.auth.middleware.AuthenticationMiddleware",
            "django.contrib.messages.middleware.MessageMiddleware",
            "allauth.account.middleware.AccountMiddleware",
        ],
        TEMPLATES=[
            {
                "BACKEND": "django.template.backends.django.DjangoTemplates",
                "APP_DIRS": True,
                "OPTIONS": {"context_processors": ["django.template.context_processors.request"]},
            }
        ],
        AUTHENTICATION_BACKENDS=["allauth.account.auth_backends.AuthenticationBackend"],
        # The usual hash takes a third of a second for each sign-in.
        PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
        EMAIL_BACKEND="django.core.mail.backends.dummy.EmailBackend",
        IDP_OIDC_PRIVATE_KEY=key.private_bytes(Encoding.PEM, PrivateFormat.PKCS8, NoEncryption()).decode(),
    )
    django.setup()


def populate() -> None:
    # Models can be imported only after django.setup().
    from allauth.idp.oidc.models import Client
    from django.contrib.auth.models import User

    call_command("migrate", verbosity=0, skip_checks=True)
    for name in ("one", "two"):
        User.objects.create_user(name, f"{name}@example.test", PASSWORD)
    client = Client(id="app", name="App")
    client.set_secret(CLIENT_SECRET)
    client.set_scopes(["openid", "profile", "email"])
    client.set_grant_types(["authorization_code", "refresh_token", "client_credentials"])
    client.set_redirect_uris(["http://127.0.0.1/cb"])
    client.save()


def route() -> None:
    from allauth.idp.oidc.contrib.rest_framework.authentication import TokenAuthentication
    from allauth.idp.oidc.contrib.rest_framework.permissions import TokenPermission
    from rest_framework.request import Request
    from rest_framework.views import APIView

    class Notes(APIView):
        authentication_classes = [TokenAuthentication]
        permission_classes = [TokenPermission.has_scope("profile")]

        def get_authenticate_header(self, request: Request) -> str:
            """allauth's class has no challenge, and without one the framework answers 403."""
            sent_token = request.headers.get("Authorization", "").lower().startswith("bearer ")
            error = ', error="invalid_token"' if sent_token else ""
            return f'Bearer resource_metadata="{ORIGIN}/{METADATA_PATH}"{error}'

        def get(self, request: Request) -> JsonResponse:
            return JsonResponse({"notes": []})

    def metadata(request: HttpRequest) -> JsonResponse:
        return JsonResponse({"resource": RESOURCE, "authorization_servers": [ORIGIN], "scopes_supported": ["profile"], "resource_name": "Notes"})

    urlpatterns.append(path("accounts/", include("allauth.urls")))
    urlpatterns.append(path("", include("allauth.idp.urls")))
    urlpatterns.append(path("api/notes", Notes.as_view()))
    urlpatterns.append(path(METADATA_PATH, metadata))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as state:
        configure(state)
        populate()
        route()
        ready_at(PORT, {"URL": RESOURCE, "ISSUER": ORIGIN, "PASSWORD": PASSWORD, "CLIENT_SECRET": CLIENT_SECRET})
        run("127.0.0.1", PORT, get_internal_wsgi_application(), threading=True)
