import { json, redirect } from "../../mocks/net/handler.ts";
import { listen } from "../../mocks/net/listen.ts";
import { findBrowsers } from "../../suites/harness/oauth/chromium/find.ts";
import { signIn } from "../../suites/harness/oauth/sign-in.ts";
import { perform } from "../../suites/harness/run/fixtures.ts";
import { withTargetRun } from "../../suites/harness/run/target-run.ts";
import { Secrets } from "../../suites/harness/secrets/secrets.ts";
import { loadTarget } from "../../suites/jobs/load-target.ts";
import { type Figure, median } from "./figure.ts";

const SIGN_INS = 11;
const REDIRECT_URI = "http://127.0.0.1/cb";

function scripted(html: string, to: string): Response {
  const send = `event.preventDefault(); fetch('${to}', { method: 'POST' }).then((answer) => answer.json()).then((next) => location.href = next)`;
  return new Response(`<!doctype html><form onsubmit="${send}">${html}</form>`, {
    headers: { "content-type": "text/html" },
  });
}

/** A login page and a consent page, each sent by script. */
const PAGES: Record<string, () => Response> = {
  "/authorize": () => redirect("/login"),
  "/login": () =>
    scripted("<input name=email><input name=password type=password><button>Sign in</button>", "/api/login"),
  "/api/login": () => json("/consent"),
  "/consent": () => scripted("<button>Allow</button>", "/api/consent"),
  "/api/consent": () => json(`${REDIRECT_URI}?code=a-code`),
  "/token": () => json({ access_token: "a-token" }),
};

export async function browserFigures(): Promise<Figure[]> {
  const figure = { what: "a browser sign-in after the first", goal: "under 1 s" };
  if (!findBrowsers()[0]) return [{ ...figure, measured: "not measured", met: false, detail: "no browser was found" }];
  const { origin, close } = await listen(({ url }) => PAGES[new URL(url).pathname]?.() ?? json({}, 404));
  const config = {
    endpoints: { authorization: `${origin}/authorize`, token: `${origin}/token` },
    client: { id: "app", redirectUri: REDIRECT_URI },
    users: [{ form: { email: "one@example.test", password: "a-password" } }],
  };
  const options = {
    catalogue: [],
    secrets: new Secrets(),
    signal: new AbortController().signal,
    generation: { seed: 1, scale: 1 },
  };
  const seconds: number[] = [];
  await withTargetRun(await loadTarget({ config }), options, async (run) => {
    while (seconds.length < SIGN_INS) {
      const started = performance.now();
      const completion = await perform(run, async (context) => signIn(context, (await context.lease(1))[0]));
      if ("error" in completion) throw completion.error;
      seconds.push((performance.now() - started) / 1000);
    }
  }).finally(close);
  const [first = 0, ...later] = seconds;
  const detail = `median of ${later.length}, login and consent by script; the first, which starts the browser, ${first.toFixed(2)} s`;
  return [{ ...figure, measured: `${median(later).toFixed(2)} s`, met: median(later) < 1, detail }];
}
