import { randomUUID } from "node:crypto";
import { listen } from "../../../../mocks/net/listen.ts";

const LOGIN =
  '<form method="post" action="/login"><input name="email"><input type="password" name="password"><button>Log in</button></form>';
const CHANGE_PASSWORD = '<form method="post" action="/password"><input type="password" name="new"></form>';

/** An app with cookie sessions, a static key, and neither tokens nor metadata. It shares no code with the reference. */
export async function startWebApp({
  endsSessions = true,
  loginInPlace = false,
  loginWhenLapsed = false,
  changePassword = false,
  needsSession = false,
} = {}) {
  const emails = ["one@example.test", "two@example.test"];
  const sessions = new Map<string, string>();
  const page = (html: string, status = 200, headers = {}) =>
    new Response(html, { status, headers: { "content-type": "text/html", ...headers } });

  const revoke = async (request: Request) => {
    if (request.method !== "POST") return page("", 405);
    if (!/^bearer static-key-of-the-app$/i.test(request.headers.get("authorization") ?? "")) return page("", 401);
    if (!request.headers.get("content-type")?.startsWith("application/json")) return page("", 415);
    const subject = (await request.json().catch(() => undefined))?.sub_id;
    if (subject?.format !== "email" || typeof subject.email !== "string") return page("", 400);
    if (!emails.includes(subject.email)) return page("", 404);
    if (needsSession && ![...sessions.values()].includes(subject.email)) return page("", 422);
    for (const [id, email] of sessions) if (endsSessions && email === subject.email) sessions.delete(id);
    return new Response(null, { status: 204 });
  };

  const listener = await listen(async (request) => {
    const { pathname } = new URL(request.url);
    const email = sessions.get(/sid=([\w-]+)/.exec(request.headers.get("cookie") ?? "")?.[1] ?? "");
    if (pathname === "/revoke") return revoke(request);
    if (pathname === "/inbox" && email)
      return page(
        `<h1>Inbox of ${email}</h1><form method="post" action="/logout"><button>Log out</button></form>${changePassword ? CHANGE_PASSWORD : ""}`,
      );
    if (pathname === "/inbox" && loginWhenLapsed && request.headers.has("cookie")) return page(LOGIN);
    if (pathname === "/inbox") return loginInPlace ? page(LOGIN) : page("", 302, { location: "/login" });
    if (request.method === "GET") return page(LOGIN);
    const form = new URLSearchParams(await request.text());
    if (form.get("password") !== "correct horse") return page(LOGIN);
    const id = randomUUID();
    sessions.set(id, form.get("email") ?? "");
    return page("", 303, { location: "/inbox", "set-cookie": `sid=${id}; HttpOnly` });
  });
  const { origin } = listener;
  const config = {
    users: emails.map((email) => ({ email, form: { email, password: "correct horse" } })),
    revocation: {
      endpoint: `${origin}/revoke`,
      auth: { method: "bearer", token: "static-key-of-the-app" },
      sessionPage: `${origin}/inbox`,
      settle: 0.2,
    },
  };
  return { config, close: listener.close };
}
