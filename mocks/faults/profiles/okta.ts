import { randomToken } from "../../../protocol/oauth.ts";
import { SUBJECT_FORMATS } from "../../../protocol/subject-identifier.ts";
import { Refusal } from "../../net/handler.ts";
import { textPage } from "../../net/page.ts";
import { callerSteps, unauthorized } from "../../reference/revocation/caller.ts";
import { revocationSteps } from "../../reference/revocation/endpoint.ts";
import type { Tenant } from "../../reference/server/model.ts";
import { type Change, configure, type Fault, ofProfile, replace, wrap } from "../fault.ts";

function withoutFormats(...formats: string[]): Change[] {
  return [
    replace(revocationSteps, (sound) => ({
      readSubject(body) {
        const subject = sound.readSubject(body);
        if (formats.includes(subject.format)) throw new Refusal(400, "invalid_request", "the format is not supported");
        return subject;
      },
    })),
    configure(({ revocation }) => {
      Object.assign(revocation as object, { formats: SUBJECT_FORMATS.filter((format) => !formats.includes(format)) });
    }),
  ];
}

/** An application on the same site, with a cookie of its own from the sign-in on. */
const appWithOwnSession: Change[] = [
  wrap((next) => async (request, connection) => {
    if (new URL(request.url).pathname === "/inbox")
      return request.headers.get("cookie")?.includes("app=") ? textPage("Inbox") : new Response(null, { status: 401 });
    const response = await next(request, connection);
    if (response.headers.get("set-cookie")?.includes("session="))
      response.headers.append("set-cookie", `app=${randomToken()}; Path=/; HttpOnly`);
    return response;
  }),
  configure(({ revocation }, { main }) => {
    Object.assign(revocation as object, { sessionPage: `${main.origin}/inbox` });
  }),
];

export const oktaFaults: Fault[] = ofProfile("okta-universal-logout", "06", [
  {
    id: "revocation/okta-window-too-long",
    description: "A JWT is refused if more than five minutes lie between its nbf and its exp.",
    caughtBy: ["revocation/okta/jwt"],
    changes: [
      replace(callerSteps, (sound) => ({
        checkStart(jwt) {
          sound.checkStart(jwt);
          if (Number(jwt.claims.exp) - Number(jwt.claims.nbf) > 300) throw unauthorized("the JWT lives too long");
        },
      })),
    ],
  },
  {
    id: "revocation/okta-user-looked-up-first",
    description: "An unknown user gets 404 before the caller is authenticated.",
    caughtBy: ["revocation/okta/authentication-first"],
    changes: [
      replace(revocationSteps, (sound) => ({
        async handle(service, request) {
          if (request.method === "POST" && !request.headers.has("authorization"))
            sound.findAccount(
              service,
              sound.readSubject(await sound.readBody(request.clone())),
              service.server.tenants[0] as Tenant,
            );
          return sound.handle(service, request);
        },
      })),
    ],
  },
  {
    id: "revocation/okta-formats-unknown",
    description: "Neither email nor iss_sub is supported.",
    caughtBy: ["revocation/okta/subject"],
    changes: withoutFormats("email", "iss_sub"),
  },
  {
    id: "revocation/okta-app-session-survives",
    description: "Tokens end, and the application's own session does not.",
    caughtBy: ["revocation/effects/session"],
    changes: appWithOwnSession,
  },
]);
