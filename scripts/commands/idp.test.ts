import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { decodeJwt, isSignedBy } from "../../protocol/jwt.ts";
import { generateSigningKey, keysOfJwks, privateJwk } from "../../protocol/keys.ts";
import { temporaryFolder } from "../../reports/testing/folder.ts";
import { DONE, loginSite, signingIn } from "../../suites/harness/testing/login-site.ts";
import { resultOfCheck } from "../../suites/harness/testing/sample-suite.ts";
import { rawServer, sendRedirect } from "../../suites/harness/testing/servers.ts";
import { cli, ROOT } from "../init/testing/processes.ts";

test("a server starts against the standing IdP, and a later run signs in through it", async () => {
  const spare = await rawServer(() => undefined);
  spare.stop();
  const issuer = `${spare.origin}/idp`;
  const idp = { issuer, listen: spare.port, key: privateJwk(await generateSigningKey()), jwksPath: "/oauth2/v1/keys" };
  const folder = temporaryFolder();
  writeFileSync(join(folder, "target.json"), JSON.stringify({ idp, client: { id: "app", secret: "${NOT_SET_YET}" } }));
  const child = spawn(process.execPath, [join(ROOT, "dist/scripts/cli.js"), "idp", "--config", "target.json"], {
    cwd: folder,
  });
  onTestFinished(() => void child.kill());
  expect(String(await once(child.stdout, "data"))).toContain("is ready");

  const { token_endpoint } = await (await fetch(`${issuer}/.well-known/openid-configuration`)).json();
  const keys = keysOfJwks(await (await fetch(`${spare.origin}/oauth2/v1/keys`)).json());
  const seen = [];
  const site = await loginSite({
    "/auth": () => `${issuer}/authorize?client_id=as&nonce=n1&redirect_uri=${site.origin}/back`,
    "/back": ({ fields }, response) =>
      void (async () => {
        const redeem = async () =>
          (await fetch(token_endpoint, { method: "POST", body: new URLSearchParams(fields) })).json();
        const jwt = decodeJwt((await redeem()).id_token);
        seen.push(await isSignedBy(jwt, keys), jwt.claims, (await redeem()).error);
        sendRedirect(response, DONE);
      })(),
  });
  const config = { ...site.config, idp, users: [{ sub: "idp-u1" }] };
  expect((await resultOfCheck(config, signingIn)).message).toBe("signed in");
  expect(seen).toEqual([
    true,
    expect.objectContaining({ iss: issuer, aud: "as", sub: "idp-u1", nonce: "n1" }),
    "invalid_grant",
  ]);

  const otherKey = { ...config, idp: { ...idp, key: privateJwk(await generateSigningKey()) } };
  await expect(resultOfCheck(otherKey, signingIn)).rejects.toThrow("another issuer or key");
  child.kill("SIGINT");
  expect((await once(child, "close"))[0]).toBe(0);
});

test("a file that does not say where to listen is refused", async () => {
  const folder = temporaryFolder();
  writeFileSync(join(folder, "target.json"), "{}");
  expect(await cli(folder, ["idp", "--config", "target.json"])).toMatchObject({
    code: 2,
    output: expect.stringContaining("idp.listen"),
  });
});
