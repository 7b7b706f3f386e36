import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { InputError } from "../../protocol/errors.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { withTargetRun } from "../../suites/harness/run/target-run.ts";
import { Secrets } from "../../suites/harness/secrets/secrets.ts";
import { rawServer, sendJson } from "../../suites/harness/testing/servers.ts";
import { withClients } from "../../suites/jobs/clients.ts";
import { loadTarget } from "../../suites/jobs/load-target.ts";
import { capped } from "../../suites/testing/capped.ts";
import { meddledReference, relay } from "../../suites/testing/front.ts";
import { cli, ROOT, reportIn } from "../init/testing/processes.ts";

const PATIENT = { timeout: 100_000 };
const GRANT = ["--only", "discovery/grant/client-credentials"];
const sound = async (response, _, answer) => relay(response, await answer());
const hasCredential = ({ method, headers }) => method !== "GET" || headers.authorization;

function folderWith(target) {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "target.json"), JSON.stringify(target));
  return folder;
}

test("a run says first that it signs users out, whichever suite is named, and only where it does", async () => {
  const { target } = await meddledReference(sound);
  const { idp: _, revocation: __, ...withoutRevoking } = target;
  const [{ output }, { output: other }] = await Promise.all(
    [target, withoutRevoking].map((one) =>
      cli(folderWith(one), ["run", "--config", "target.json", "--suite", "discovery", ...GRANT]),
    ),
  );
  expect(output).toMatch(
    /^This run tests http.*\n.*send its credentials.*\n.*sign in as one@example\.test.* sign them out everywhere/,
  );
  expect(output).toContain("acknowledge every event");
  expect(other).not.toContain("sign them out");
});

test("--dry-run gives the origins, accounts and checks, having sent only GETs and written nothing", async () => {
  const { target, seen, origin } = await meddledReference(sound);
  const { client: _, ...withoutClient } = target;
  const folder = folderWith(withoutClient);
  const { code, output } = await cli(folder, [
    "run",
    target.discovery.resources[0],
    "--config",
    "target.json",
    "--register",
    "--dry-run",
  ]);
  expect(code).toBe(0);
  for (const line of [origin, "neighbour@example.test", "revocation/jwt/expired"])
    expect(output).toContain(`\n  ${line}\n`);
  expect(output).toContain("register clients");
  expect(seen.filter((request) => hasCredential(request) || !/well-known|orders/.test(request.url))).toEqual([]);
  expect(existsSync(join(folder, "conformance-out"))).toBe(false);
});

test("--dry-run does not knock with a POST", async () => {
  const { origin, seen } = await rawServer((response) => response.writeHead(405).end());
  expect((await cli(temporaryFolder(), ["run", `${origin}/mcp`, "--dry-run"])).output).toContain("Without --dry-run");
  expect(seen.filter(hasCredential)).toEqual([]);
});

describe("an issuer that only the resource names", () => {
  async function setUp(host) {
    const { target, seen } = await meddledReference(sound);
    const resource = await rawServer((response, { url }) =>
      url.includes("protected-resource")
        ? sendJson(response, { resource: address, authorization_servers: [target.issuer] })
        : response.writeHead(401, { "www-authenticate": "Bearer" }).end(),
    );
    const address = `http://${host}:${resource.port}/api`;
    return {
      seen,
      issuer: target.issuer,
      words: ["run", address, "--config", "target.json", ...GRANT],
      folder: folderWith({ client: target.client }),
    };
  }

  async function atTerminal({ folder, words }, typed) {
    const preload =
      "data:text/javascript,process.stdout.isTTY=process.stdin.isTTY=true;process.stdin.setRawMode=()=>{}";
    const child = spawn(process.execPath, ["--import", preload, join(ROOT, "dist/scripts/cli.js"), ...words], {
      cwd: folder,
      env: { ...process.env, CI: "" },
    });
    let output = "";
    child.stdout.on("data", (chunk) => {
      output += chunk;
      if (String(chunk).includes("[y/N]")) child.stdin.write(typed);
    });
    return { code: (await once(child, "close"))[0], wasAsked: output.includes("[y/N]") };
  }

  test("is named first and in the report, and a script is not asked", async () => {
    const { folder, words, issuer, seen } = await setUp("localhost");
    const { output } = await cli(folder, words);
    expect(output.split("\n")[0]).toMatch(new RegExp(`named the issuer ${issuer}.* pin it, set "issuer"`));
    expect(reportIn(folder).notes[0]).toBe(output.split("\n")[0]);
    expect(seen.some(hasCredential)).toBe(true);
  });

  test.each([
    ["localhost", "\r", true, false],
    ["localhost", "y\r", true, true],
    ["127.0.0.1", "", false, true],
  ])("at a terminal, from a resource on %s, given %j", async (host, typed, wasAsked, isSent) => {
    const setting = await setUp(host);
    const ended = await atTerminal(setting, typed);
    expect([ended.wasAsked, ended.code !== 2, setting.seen.some(hasCredential)]).toEqual([wasAsked, isSent, isSent]);
  });
});

describe("each client that may remain is named", () => {
  const isRegistration = ({ method, url }) => method === "POST" && url.endsWith("/register");
  const bare = ({ issuer, discovery }) => ({ issuer, discovery, register: true, http: { timeout: 3600 } });

  test.each([503, 504])("after a %i from the registration endpoint", async (status) => {
    let count = 0;
    const { target } = await meddledReference(async (response, request, answer) => {
      const given = await answer();
      relay(response, isRegistration(request) && count++ === 0 ? { status, headers: {}, body: "" } : given);
    });
    const folder = folderWith(bare(target));
    const { code, output } = await cli(folder, ["run", "--config", "target.json", ...GRANT]);
    expect(code).toBe(0);
    for (const text of [output, reportIn(folder).notes.join(" ")]) {
      expect(text).toMatch(/A client named "oauth-conformance" may remain .* 50[34]/);
      expect(text).not.toContain("deleted them");
    }
  });

  test("after a second signal", async () => {
    const { target, seen } = await meddledReference((response, request, answer) =>
      request.method === "DELETE" ? undefined : sound(response, request, answer),
    );
    const { child, ended, output } = capped(["run", ...GRANT], bare(target));
    await expect.poll(() => seen.filter(({ method }) => method === "DELETE").length, PATIENT).toBe(2);
    const signals = setInterval(() => child.kill("SIGINT"), 300);
    expect(await ended.finally(() => clearInterval(signals))).toBe(130);
    expect(output().match(/Delete the client registered\S+ by hand/g)).toHaveLength(2);
  });

  test("after exit 2", async () => {
    const { target } = await meddledReference((response, request, answer) =>
      request.method === "DELETE" ? response.writeHead(405).end() : sound(response, request, answer),
    );
    const folder = folderWith(bare(target));
    const tell = [];
    const failing = withTargetRun(
      await loadTarget({ config: join(folder, "target.json") }),
      { catalogue: [], secrets: new Secrets(), signal: new AbortController().signal },
      (run) =>
        withClients(
          run,
          (line) => tell.push(line),
          () => Promise.reject(new InputError("It is down.")),
        ),
    );
    await expect(failing).rejects.toThrow(/^It is down\.\n.*Delete registered\S+ and registered\S+ by hand/);
    expect(tell).toHaveLength(2);
  });
});
