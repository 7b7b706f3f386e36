"""django-oauth-toolkit as an OpenID Provider, with a small view for Global Token Revocation."""

import json
import secrets
import tempfile
import threading
from collections.abc import Callable

import django
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from jwcrypto.jwk import JWK

from loopback import free_port, ready_at

FOLDER = tempfile.TemporaryDirectory()
PORT = free_port()
PASSWORD, CLIENT_SECRET, API_KEY = (secrets.token_urlsafe() for _ in range(3))
LOGIN_PAGE = '<form method="post">{% csrf_token %}{{ form }}<input type="hidden" name="next" value="{{ next }}"><button>Log in</button></form>'
LOADERS = [
    ("django.template.loaders.locmem.Loader", {"registration/login.html": LOGIN_PAGE}),
    "django.template.loaders.app_directories.Loader",
]

settings.configure(
    SECRET_KEY=secrets.token_urlsafe(),
    ALLOWED_HOSTS=["127.0.0.1"],
    ROOT_URLCONF=__name__,
    INSTALLED_APPS=[*(f"django.contrib.{app}" for app in ("auth", "contenttypes", "sessions")), "oauth2_provider"],
    MIDDLEWARE=[
        f"{__name__}.one_at_a_time",
        "django.contrib.sessions.middleware.SessionMiddleware",
        "django.middleware.csrf.CsrfViewMiddleware",
        "django.contrib.auth.middleware.AuthenticationMiddleware",
    ],
    TEMPLATES=[{"BACKEND": "django.template.backends.django.DjangoTemplates", "OPTIONS": {"loaders": LOADERS}}],
    DATABASES={
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": f"{FOLDER.name}/db",
            "OPTIONS": {"transaction_mode": "IMMEDIATE", "timeout": 20, "init_command": "PRAGMA synchronous=OFF"},
        }
    },
    STATIC_URL="/static/",
    # A run signs in hundreds of times.
    PASSWORD_HASHERS=["django.contrib.auth.hashers.MD5PasswordHasher"],
    OAUTH2_PROVIDER={
        "OIDC_ENABLED": True,
        "OIDC_RSA_PRIVATE_KEY": JWK.generate(kty="RSA", size=2048).export_to_pem(True, None).decode(),
        "SCOPES": {"openid": "Sign in", "read": "Read"},
    },
)
django.setup()

from django.contrib.auth.models import User
from django.contrib.auth.views import LoginView
from django.contrib.sessions.models import Session
from django.core.management import call_command
from django.db import transaction
from django.urls import include, path
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST
from oauth2_provider.models import AccessToken, Application, Grant, RefreshToken


def one_at_a_time(respond: Callable[[HttpRequest], HttpResponse]) -> Callable[[HttpRequest], HttpResponse]:
    """Else a request that has read a session could store a grant after the revocation."""
    lock = threading.Lock()

    def in_turn(request: HttpRequest) -> HttpResponse:
        with lock:
            return respond(request)

    return in_turn


@csrf_exempt
@require_POST
def revoke(request: HttpRequest) -> HttpResponse:
    if not secrets.compare_digest(request.headers.get("Authorization", "").encode(), f"Bearer {API_KEY}".encode()):
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    try:
        subject = json.loads(request.body)["sub_id"]
        if subject["format"] != "email" or not isinstance(subject["email"], str) or not subject["email"]:
            return HttpResponse(status=400)
    except (ValueError, KeyError, TypeError):
        return HttpResponse(status=400)
    user = User.objects.filter(email=subject["email"]).first()
    if not user:
        return HttpResponse(status=404)
    with transaction.atomic():
        for session in Session.objects.all():
            if session.get_decoded().get("_auth_user_id") == str(user.pk):
                session.delete()
        for model in Grant, RefreshToken, AccessToken:
            model.objects.filter(user=user).delete()
    return HttpResponse(status=204)


urlpatterns = [
    path("o/", include("oauth2_provider.urls")),
    path("accounts/login/", LoginView.as_view()),
    path("revoke", revoke),
]

call_command("migrate", verbosity=0)
for name in "one", "two":
    User.objects.create_user(name, f"{name}@example.test", PASSWORD)
Application.objects.create(
    name="app",
    client_id="app",
    client_secret=CLIENT_SECRET,
    client_type="confidential",
    authorization_grant_type="authorization-code",
    redirect_uris="http://127.0.0.1/cb",
    algorithm="RS256",
)
ready_at(PORT, {"ORIGIN": f"http://127.0.0.1:{PORT}", "PASSWORD": PASSWORD, "CLIENT_SECRET": CLIENT_SECRET, "API_KEY": API_KEY})
call_command("runserver", f"127.0.0.1:{PORT}", "--noreload")
