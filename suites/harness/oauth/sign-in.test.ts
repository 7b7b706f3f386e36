import { describe, expect, test } from "vitest";
import { decodeJwt, isSignedBy } from "../../../protocol/jwt.ts";
import { generateSigningKey, keysOfJwks } from "../../../protocol/keys.ts";
import { DONE, LOGIN, loginSite, PASSWORD, REDIRECT_URI, signingIn } from "../testing/login-site.ts";
import { reportOf, resultOfCheck } from "../testing/sample-suite.ts";
import { rawServer, sendHtml, sendRedirect } from "../testing/servers.ts";
import { authorize } from "./code-flow.ts";
import { MAX_STEPS } from "./walk.ts";

const form = (action, controls = LOGIN) => `<form method="post" action="${action}">${controls}</form>`;
const checking = ({ fields }) => (fields.username === "one" && fields.password === PASSWORD ? DONE : "<p>No.");
const messageAt = async (pages) => (await resultOfCheck((await loginSite(pages)).config, signingIn)).message;

describe("a user is signed in through", () => {
  test.each(
    Object.entries({
      "hidden fields and cookies": {
        "/auth": (_, response) => {
          response.setHeader("set-cookie", ["csrf=abc; Path=/", "other=1; Path=/elsewhere"]);
          return form("/login?a=1&amp;b=2", `<input type=hidden name=csrf value="a&amp;b">${LOGIN}`);
        },
        "/login": (visit) =>
          visit.headers.cookie === "csrf=abc" && visit.fields.csrf === "a&b" && visit.url.endsWith("a=1&b=2")
            ? checking(visit)
            : "<p>Forged.",
      },
      "two steps": {
        "/auth": () => form("/name", '<input type="email" name="username">'),
        "/name": ({ fields }) => form("/login", LOGIN.replace('"username"', `"username" value="${fields.username}"`)),
        "/login": checking,
      },
      "a page with a search form first": {
        "/auth": () => `<form action="/search"><input name="q"></form>${form("/login")}`,
        "/login": checking,
      },
      "a consent page with Deny first": {
        "/auth": () => form("/login"),
        "/login": () =>
          form("/logout", "<button>Continue</button>") +
          form(
            "/consent",
            "<input type=checkbox name=read><button name=do value=0>Deny</button><button name=do value=1>Allow</button>",
          ),
        "/consent": ({ body }) => (body === "read=on&do=1" ? DONE : `${REDIRECT_URI}?error=access_denied`),
      },
      "controls outside their form, and a base": {
        "/auth": () =>
          `<base href="/ui/"><input form=f name=username><form id=f method=post action=login></form><input form=f type=password name=password>`,
        "/ui/login": checking,
      },
      "a refresh and form_post": {
        "/auth": () => '<meta http-equiv="Refresh" content="0; URL=/next">',
        "/next": () => form(REDIRECT_URI, '<input type="hidden" name="code" value="the-code-1">'),
      },
      "fields that are known by id and label, or by autocomplete": {
        "/auth": () =>
          form(
            "/first",
            "<label for=u>User name:</label><input id=username name=f1><input name=f2 type=password autocomplete=current-password>",
          ),
        "/first": ({ fields }) => checking({ fields: { username: fields.f1, password: fields.f2 } }),
      },
      "a form with no method, which is then sent by POST": {
        "/auth": () => `<form action="/login">${LOGIN}</form>`,
        "/login": (visit) => (visit.url === "/login" ? checking(visit) : "<p>In the URL."),
      },
      "a form that says get outright": {
        "/auth": () => `<form method="get" action="/login">${LOGIN}</form>`,
        "/login": (visit) => (visit.method === "GET" ? checking(visit) : "<p>Not by GET."),
      },
      "a list of links": {
        "/auth": () =>
          '<a href="https://idp.example.test/">Sign in</a><a href=/code>Continue with Code</a><a href=/own>Continue with Password</a>',
        "/own": () => form("/login"),
        "/login": checking,
      },
      "another way in, before the form's own button": {
        "/auth": () =>
          form("/login", `${LOGIN}<button formaction=/google>Sign in with Google</button><button>Sign in</button>`),
        "/login": checking,
      },
      "consent in German, where the first button refuses": {
        "/auth": ({ headers }) => (headers.cookie ? "/ask" : form("/login")),
        "/login": (_, response) => response.setHeader("set-cookie", "session=1") && "/ask",
        "/ask": () =>
          form("/consent", "<button name=a value=0>Ablehnen</button><button name=a value=1>Zulassen</button>"),
        "/consent": ({ fields }) => (fields.a === "1" ? DONE : `${REDIRECT_URI}?error=access_denied`),
      },
      "consent in Japanese, with a form for each button": {
        "/auth": () => form("/a", "<button>拒否</button>") + form("/b", "<button>許可</button>"),
        "/a": () => `${REDIRECT_URI}?error=access_denied`,
        "/b": () => DONE,
      },
      "a Negotiate challenge with a page": {
        "/auth": (_, response) => sendHtml(response.setHeader("www-authenticate", "Negotiate"), form("/next", ""), 401),
        "/next": () => form("/login"),
        "/login": checking,
      },
      "a multipart form": {
        "/auth": () => `<form method=post enctype=multipart/form-data action=/login>${LOGIN}</form>`,
        "/login": ({ headers, body }) =>
          /^multipart/.test(headers["content-type"]) && body.includes(PASSWORD) ? DONE : "<p>No.",
      },
      "an image button with its own method": {
        "/auth": () =>
          `<form method=get action=/login>${LOGIN}<input type=image name=go alt="Log in" formmethod=post></form>`,
        "/login": (visit) => (visit.method === "POST" && visit.fields["go.x"] ? checking(visit) : "<p>No."),
      },
      "a Refresh header": {
        "/auth": (_, response) => response.setHeader("refresh", "0; /next") && "<p>One moment.",
        "/next": () => DONE,
      },
      "a 307 within the origin": {
        "/auth": () => form("/old"),
        "/old": (_, response) => sendRedirect(response, "/login", 307),
        "/login": checking,
      },
    }),
  )("%s", async (_, pages) => {
    expect(await messageAt(pages)).toBe("signed in");
  });
});

describe("a wrong password is sent once only, where the server answers with", () => {
  test.each(
    Object.entries({
      "the form again": () => form("/login"),
      "a redirect to the form": () => "/auth",
      "a form for the password alone": () => form("/login", '<input type="password" name="password">'),
      "401": (_, response) => sendHtml(response, "", 401),
      "400": (_, response) => sendHtml(response, "", 400),
      "a page with no form": () => "<p>Wrong password.",
      access_denied: () => `${REDIRECT_URI}?error=access_denied`,
    }),
  )("%s", async (_, refuse) => {
    const site = await loginSite({ "/auth": () => form("/login"), "/login": refuse });
    const { results } = await reportOf(site.config, Array(4).fill(signingIn));
    for (const { status, message } of results) {
      expect([status, message]).toEqual(["blocked", expect.stringMatching(/one@example\.test.*"form"/)]);
    }
    expect(site.passwordsSent()).toBe(1);
  });
});

test.each([
  ["the form again", () => "/auth"],
  ["500", (_, response) => sendHtml(response, "", 500)],
])("a field under the wrong name is named, where the server answers with %s", async (_, refuse) => {
  const page = () => form("/login", LOGIN.replace("username", "login"));
  const site = await loginSite({ "/auth": page, "/login": refuse });
  const { results } = await reportOf(site.config, [signingIn, signingIn]);
  expect(results[1].message).toContain("has the fields login, password, and no username");
  expect(site.passwordsSent()).toBe(1);
});

test("a password that has worked is tried again after one refusal", async () => {
  const site = await loginSite({
    "/auth": () => form("/login"),
    "/login": () => (site.passwordsSent() === 2 ? "/auth" : DONE),
  });
  const { results } = await reportOf(site.config, Array(3).fill(signingIn));
  expect(results.map(({ status }) => status)).toEqual(["pass", "pass", "pass"]);
  expect(site.passwordsSent()).toBe(4);
});

test.each([
  [() => form("/login", '<input name="uid"><input type="password" name="pw">'), /has the fields uid, pw/],
  [() => "<title>Loading</title>", /"Loading".*hooks\.signIn/],
  [() => "/auth", new RegExp(`limit of ${MAX_STEPS} pages`)],
  [() => `${REDIRECT_URI}?error=invalid_scope`, /invalid_scope.*client\.scope/],
  [() => form("javascript:go()"), /not an http or https URL/],
])("where signing in cannot go on, the cause is named, case %#", async (page, cause) => {
  expect(await messageAt({ "/auth": page })).toMatch(cause);
});

describe("another origin gets no password and no cookie", () => {
  test.each(
    Object.entries({
      "as a form's action": (to) => ({ "/auth": () => form(to) }),
      "as the action of a form sent by GET": (to) => ({
        "/auth": () => `<form method="get" action="${to}">${LOGIN}</form>`,
      }),
      "as a button's action": (to) => ({ "/auth": () => form("/login", `${LOGIN}<button formaction="${to}">`) }),
      "by a 307": (to) => ({
        "/auth": () => form("/login"),
        "/login": (_, response) => sendRedirect(response, to, 307),
      }),
      "with a login page of its own": (to) => ({ "/auth": () => to }),
      "on the same host": (to) => ({
        "/auth": (_, response) => {
          response.setHeader("set-cookie", "sid=session-1");
          return to;
        },
      }),
    }),
  )("%s", async (_, pages) => {
    const stranger = await rawServer((response) => sendHtml(response, form("/collect")));
    expect(await messageAt(pages(stranger.origin))).toMatch(/^Credentials were not sent|did not accept/);
    expect(JSON.stringify(stranger.seen)).not.toMatch(/word-1|session-1/);
  });
});

test.each([
  (idp) => `${idp}/authorize?client_id=as&response_type=code`,
  (idp) => `${idp}/saml?SAMLRequest=abc`,
  (idp) => form(`${idp}/saml`, '<input type="hidden" name="SAMLRequest" value="abc">'),
])("a browser that is sent to any IdP has to authenticate, case %#", async (pageOf) => {
  const idp = await rawServer((response) => sendRedirect(response, DONE));
  const { config } = await loginSite({ "/auth": () => pageOf(idp.origin) });
  const result = await resultOfCheck(config, async (context) => (await authorize(context, undefined)).lastPage.at);
  expect([result.message, idp.seen]).toEqual(["login", []]);
});

test("with idp.listen, a user signs in at the mock IdP, which the target can reach", async () => {
  const spare = await rawServer(() => undefined);
  spare.stop();
  const issuer = `${spare.origin}/idp`;
  let claims = {};
  const site = await loginSite({
    "/auth": () => `${form("/login")}<a href="/sso">Use SSO</a>`,
    "/sso": () => `${issuer}/authorize?client_id=as&redirect_uri=${site.origin}/back`,
    "/back": ({ fields }, response) =>
      void (async () => {
        const tokens = await (
          await fetch(`${issuer}/token`, { method: "POST", body: new URLSearchParams(fields) })
        ).json();
        const jwt = decodeJwt(tokens.id_token);
        if (await isSignedBy(jwt, keysOfJwks(await (await fetch(`${issuer}/jwks`)).json()))) claims = jwt.claims;
        sendRedirect(response, DONE);
      })(),
  });
  const idp = { issuer, listen: spare.port, key: (await generateSigningKey()).key };
  const result = await resultOfCheck({ ...site.config, idp, users: [{ sub: "idp-u1" }] }, signingIn);
  expect(result.message).toBe("signed in");
  expect(claims).toMatchObject({ iss: issuer, aud: "as", sub: "idp-u1" });
  expect(result.exchanges.find(({ request }) => request.url.endsWith("/login")).request.body).toContain(
    "password=[redacted]",
  );
  await expect(fetch(`${issuer}/jwks`)).rejects.toThrow();
});
