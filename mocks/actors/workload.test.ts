import { describe, expect, onTestFinished, test } from "vitest";
import { DEFAULT_DRAFTS } from "../../protocol/drafts.ts";
import { detailsOf } from "../../protocol/txn-token.ts";
import { tokenSteps } from "../reference/server/tokens.ts";
import { startReference } from "../start.ts";

describe.each(["02", "04", "2026-07"])("the call chain at revision %s", (draft) => {
  async function start() {
    const { deployment, close } = await startReference({
      http: true,
      drafts: { ...DEFAULT_DRAFTS, "txn-token": draft },
    });
    onTestFinished(close);
    const { server } = deployment;
    const grant = { client: server.clients.get("app"), account: server.accounts[0], scopes: ["read"], resources: [] };
    const { value } = await tokenSteps.issueAccessToken(server, grant, ["read"], [server.defaultResource]);
    const call = (path) =>
      fetch(`${server.issuer}/workloads/${path}`, { headers: { authorization: `Bearer ${value}` } });
    return { call, revoke: () => tokenSteps.revokeAccessTokens(server, () => true) };
  }

  test("carries one transaction from the gateway to the backend, replaced once", async () => {
    const gateway = await (await (await start()).call("gateway")).json();
    const backend = gateway.downstream.downstream;
    expect(backend).toMatchObject({ workload: "backend", claims: { txn: gateway.claims.txn, sub: "u1" } });
    expect(detailsOf(backend.claims)).toEqual({ method: "GET", checked_by: "service" });
    expect(backend.claims.req_wl_chain ?? backend.claims.rctx.req_wl).toEqual(["gateway", "service"]);
  });

  test("is closed to a revoked token, and past the gateway to any access token", async () => {
    const { call, revoke } = await start();
    expect((await call("backend")).status).toBe(401);
    revoke();
    expect((await call("gateway")).status).toBe(403);
  });

  test("takes a mock's URL only on loopback", async () => {
    const response = await (await start()).call("gateway?service=not-a-url");
    expect([response.status, (await response.json()).error_description]).toEqual([
      400,
      "service must be a URL on loopback.",
    ]);
  });
});
