import { expect, onTestFinished, test } from "vitest";
import { faultsNamed } from "../../mocks/faults/catalogue.ts";
import { listen } from "../../mocks/net/listen.ts";
import { startReference } from "../../mocks/start.ts";
import { exitCodeOf } from "../../reports/exit-code.ts";
import { parsePage } from "../harness/oauth/html-form.ts";
import { loadTarget } from "../jobs/load-target.ts";
import { runJob } from "../jobs/run.ts";
import { idsWith } from "../testing/runs.ts";

/** Opens the URL in a new private window, signs in and agrees. */
async function signInAt(url, fields, cookies = [], form = undefined) {
  const init = {
    method: form ? "POST" : "GET",
    body: form,
    headers: { cookie: cookies.join("; ") },
    redirect: "manual",
  };
  const response = await fetch(url, init);
  const kept = [...response.headers.getSetCookie().map((cookie) => cookie.split(";")[0]), ...cookies];
  const location = response.headers.get("location");
  const [shown] = parsePage(await response.text()).forms;
  if (location) return signInAt(new URL(location, url), fields, kept);
  if (!shown) return;
  const values = [...shown.controls, ...shown.buttons]
    .filter(({ name }) => name)
    .map(({ name, value }) => [name, fields[name] ?? value]);
  return signInAt(new URL(shown.action, url), fields, kept, new URLSearchParams(Object.fromEntries(values)));
}

async function runInteractive(fault) {
  const { origin, close } = await listen(() => new Response());
  await close();
  const reference = await startReference({ http: true, changes: faultsNamed([fault])[0].changes });
  onTestFinished(reference.close);
  const { target, deployment } = reference;
  for (const { id } of [target.client, target.secondClient])
    deployment.server.clients.get(id).redirectUris = [`${origin}/cb`];
  const users = target.users.slice(2, 4);
  const config = {
    ...target,
    client: { ...target.client, redirectUri: `${origin}/cb` },
    secondClient: { ...target.secondClient, redirectUri: `${origin}/cb` },
    users: users.map(({ form: _, ...user }) => user),
  };
  let asked = 0;
  const askPerson = (text) => {
    asked++;
    void signInAt(/http\S+/.exec(text)[0], users.find(({ email }) => text.includes(email)).form);
  };
  const report = await runJob({
    seed: 1,
    suites: [fault.split("/")[0]],
    target: { ...(await loadTarget({ config })), askPerson },
  });
  return { report, asked };
}

test("a failure stands under --interactive, although nobody is asked to sign in for a second try", async () => {
  const { report, asked } = await runInteractive("revocation/rotated-tokens-survive");
  expect(idsWith(report, "fail")).toEqual(["revocation/effects/refresh-tokens"]);
  expect(exitCodeOf(report)).toBe(1);
  expect(asked).toBe(5);
});

test("nor does a pass with the client's own tokens overturn what a person's token showed", async () => {
  const { report } = await runInteractive("discovery/refresh-drops-audience");
  expect(idsWith(report, "warn")).toEqual(["discovery/audience/jwt"]);
});

test("a request for an unknown user is judged without a further sign-in", async () => {
  const { report } = await runInteractive("revocation/unknown-user-succeeds");
  expect(idsWith(report, "fail")).toEqual(["revocation/errors/unknown-user"]);
});
