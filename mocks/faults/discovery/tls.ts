import { listen } from "../../net/listen.ts";
import { loopbackIdentity } from "../../net/mock-ca.ts";
import { Router } from "../../net/router.ts";
import { layoutSteps } from "../../reference/discovery/part.ts";
import { type Fault, replace } from "../fault.ts";
import { secondServerMembers } from "./edits.ts";

export const tlsFaults: Fault[] = [
  {
    id: "discovery/token-endpoint-without-tls",
    description: "An authorization server's token endpoint is plain http.",
    caughtBy: ["discovery/tls/https"],
    changes: [secondServerMembers(() => ({ token_endpoint: "http://as.example.test/token" }))],
  },
  {
    id: "discovery/old-tls-versions",
    description: "One resource is on a loopback port of its own, which agrees to TLS 1.0 and 1.1.",
    caughtBy: ["discovery/tls/old-versions"],
    since: "rfc9728",
    changes: [
      replace(layoutSteps, (sound) => ({
        async placements(deployment) {
          const router = new Router();
          const tls = { ...(await loopbackIdentity()), minVersion: "TLSv1", ciphers: "DEFAULT@SECLEVEL=0" };
          const { origin, close } = await listen(router.handler, { tls });
          deployment.onClose(close);
          const old = {
            name: "Archive",
            identifier: `${origin}/archive`,
            site: { origin, router },
            opaqueTokens: false,
          };
          return [...(await sound.placements(deployment)), old];
        },
      })),
    ],
  },
  {
    id: "discovery/openid-token-endpoint-without-tls",
    description: "A server's OpenID metadata has a plain http token endpoint, and its OAuth metadata an https one.",
    caughtBy: ["discovery/tls/https"],
    changes: [
      secondServerMembers((_, location) =>
        location.includes("openid") ? { token_endpoint: "http://as.example.test/token" } : {},
      ),
    ],
  },
];
