import type { SubjectIdentifier } from "../../../protocol/subject-identifier.ts";
import { callerSteps, REVOCATION_SCOPE } from "../../reference/revocation/caller.ts";
import { revocationSteps } from "../../reference/revocation/endpoint.ts";
import { signOutSteps } from "../../reference/revocation/sign-out.ts";
import { grantSteps } from "../../reference/server/grants.ts";
import type { Account, Tenant } from "../../reference/server/model.ts";
import { type Fault, replace } from "../fault.ts";
import { instead } from "./edits.ts";

export const authenticationFaults: Fault[] = [
  {
    id: "revocation/missing-scope-is-401",
    description: "A token without the scope gets 401.",
    caughtBy: ["revocation/auth/underprivileged"],
    warns: true,
    changes: [instead(403, () => new Response(null, { status: 401 }))],
  },
  {
    id: "revocation/acts-before-authentication",
    description: "The user is signed out before the caller is authenticated.",
    caughtBy: ["revocation/auth/no-credential", "revocation/auth/wrong-credential", "revocation/auth/underprivileged"],
    changes: [
      replace(revocationSteps, (sound) => ({
        async handle(service, request) {
          const { url, method, headers } = request;
          if (method !== "POST") return sound.handle(service, request);
          const body = await request.text();
          const copy = (): Request => new Request(url, { method, headers, body });
          const subject: SubjectIdentifier = sound.readSubject(await sound.readBody(copy()));
          const account = sound.findAccount(service, subject, service.server.tenants[0] as Account["tenant"]);
          sound.checkRevocable(account);
          signOutSteps.revokeEverything(service.server, account);
          return sound.handle(service, copy());
        },
      })),
    ],
  },
  {
    id: "revocation/any-tenant",
    description: "One tenant's IdP can sign out another tenant's user.",
    caughtBy: ["revocation/auth/other-tenant"],
    changes: [
      replace(revocationSteps, (sound) => ({
        findAccount(service, subject, tenant) {
          try {
            return sound.findAccount(service, subject, tenant);
          } catch {
            return sound.findAccount(service, subject, service.server.tenants[1] ?? tenant);
          }
        },
      })),
    ],
  },
  {
    id: "revocation/other-scheme-unchecked",
    description: "A credential is checked only if its scheme is Bearer.",
    caughtBy: ["revocation/auth/wrong-credential"],
    changes: [
      replace(callerSteps, (sound) => ({
        authenticate: async (service, request) =>
          request.headers.get("authorization")?.startsWith("Basic ")
            ? (service.server.tenants[0] as Tenant)
            : sound.authenticate(service, request),
      })),
    ],
  },
  {
    id: "revocation/access-token-only-decoded",
    description: "The scope of the caller's access token is read, and its signature is not checked.",
    caughtBy: ["revocation/auth/wrong-credential"],
    until: "06",
    changes: [
      replace(callerSteps, (sound) => ({
        byJwt: async (service, jwt) =>
          jwt.claims.scope === REVOCATION_SCOPE ? (service.server.tenants[0] as Tenant) : sound.byJwt(service, jwt),
      })),
    ],
  },
  {
    id: "revocation/credential-optional",
    description: "A request with no credential is acted on.",
    caughtBy: ["revocation/auth/no-credential"],
    changes: [
      replace(callerSteps, (sound) => ({
        authenticate: async (service, request) =>
          request.headers.has("authorization")
            ? sound.authenticate(service, request)
            : (service.server.tenants[0] as Tenant),
      })),
    ],
  },
  {
    id: "revocation/any-opaque-token",
    description: "Any bearer token that is no JWT is taken for a good one.",
    caughtBy: ["revocation/auth/wrong-credential"],
    changes: [
      replace(callerSteps, (sound) => ({
        authenticate: async (service, request) =>
          /^Bearer [\w-]+$/.test(request.headers.get("authorization") ?? "")
            ? (service.server.tenants[0] as Tenant)
            : sound.authenticate(service, request),
      })),
    ],
  },
  {
    id: "revocation/scope-ignored",
    description: "Any access token may revoke.",
    caughtBy: ["revocation/auth/underprivileged", "revocation/auth/ordinary-token"],
    changes: [replace(callerSteps, { byAccessToken: ({ server }) => server.tenants[0] as Tenant })],
  },
  {
    id: "revocation/wide-revocation-token",
    description: "The token for revocation also has other scopes.",
    caughtBy: ["revocation/auth/single-scope"],
    until: "06",
    changes: [
      replace(grantSteps, (sound) => ({
        issue: (server, grant, scopes, ...rest) =>
          sound.issue(server, grant, scopes.includes(REVOCATION_SCOPE) ? [...scopes, "write"] : scopes, ...rest),
      })),
    ],
  },
];
