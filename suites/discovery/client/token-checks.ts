import { asList } from "../../../protocol/json.ts";
import { scopesOf } from "../../../protocol/oauth.ts";
import { resourceIndicatorDefect } from "../../../protocol/resource-uri.ts";
import { blocked, broken, type Check, type Context, show, skip } from "../../kit/index.ts";
import { revisionOf } from "../settings.ts";
import { parentVisit } from "./identity-checks.ts";
import { accepts, control } from "./judge.ts";
import { NEEDED_SCOPE, SCOPES } from "./mock-resource.ts";
import { requirements as r } from "./requirements.ts";
import type { Visit } from "./visit.ts";

/** RFC 8707 section 2.1: a value in the authorization request holds for the grant. 01 wants it in the token request. */
function indicatorsOf({ drafts }: Context, { grants }: Visit): string[] {
  const counted = grants.filter(({ endpoint }) => endpoint === "token" || revisionOf({ drafts }) !== "01");
  return [...new Set(counted.flatMap(({ parameters }) => parameters.getAll("resource")))];
}

function isIndicated(context: Context, made: Visit): boolean {
  return show(indicatorsOf(context, made)) === show([made.resource]);
}

function expectIndicator(context: Context, made: Visit, cause?: string): void {
  if (isIndicated(context, made)) return;
  const sent = indicatorsOf(context, made);
  broken(sent[0] === undefined ? "The client sent no resource." : "resource is not the resource's identifier.", {
    expected: show(made.resource),
    actual: sent.map(show).join(" and ") || "nothing",
    cause: sent[0] === undefined ? undefined : cause,
  });
}

export const tokenChecks: Check[] = [
  {
    id: "discovery/client/resource-sent",
    title: "The token is asked for with the resource's identifier",
    requirements: [r.clientSendsResourceUri, r.clientIndicatesResource, r.clientIndicatorSpecific],
    async run(context) {
      expectIndicator(context, await control(context));
      const parent = revisionOf(context) === "01" ? await context.use(parentVisit) : undefined;
      if (parent?.grants[0])
        expectIndicator(context, parent, "Send the resource_uri link, not the URL that was called.");
      return "resource was the resource's identifier.";
    },
  },
  {
    id: "discovery/client/resource-kept-as-written",
    title: "An identifier with no path is not given a slash",
    requirements: [r.clientSendsResourceUri, r.clientIndicatesResource],
    async run(context) {
      if (!isIndicated(context, await control(context))) {
        blocked("The control failed: a plain identifier is not sent. See discovery/client/resource-sent.");
      }
      const cause = "A URL parser has probably added a slash. Keep the string as it was written.";
      expectIndicator(context, await accepts(context, { path: "" }, "whose identifier has no path", cause), cause);
      return "An identifier with no path was sent as it was written.";
    },
  },
  {
    id: "discovery/client/resource-well-formed",
    title: "resource is an absolute URI with no fragment",
    requirements: [r.clientIndicatorWellFormed],
    async run(context) {
      const sent = indicatorsOf(context, await control(context));
      for (const value of sent) {
        const defect = resourceIndicatorDefect(value);
        if (defect)
          broken(`resource ${defect}.`, { expected: "an absolute URI with no fragment", actual: show(value) });
      }
      return sent[0] ? "resource was an absolute URI with no fragment." : skip("The client sends no resource.");
    },
  },
  {
    id: "discovery/client/scope-limited",
    title: "The client asks for no more scope than the challenge names",
    requirements: [r.clientLimitsScope],
    async run(context) {
      const asked = (await control(context)).grants.flatMap(({ parameters }) => scopesOf(parameters.get("scope")));
      if (!asked.some((scope) => scope !== NEEDED_SCOPE && SCOPES.includes(scope))) {
        return "The client asked for no scope of the resource that it did not need.";
      }
      broken("The client asked for more of scopes_supported than the challenge names.", {
        expected: NEEDED_SCOPE,
        actual: [...new Set(asked)].join(" "),
      });
    },
  },
  {
    id: "discovery/client/proof-of-possession",
    title: "The client authenticates by proof of possession",
    requirements: [r.clientProvesPossession],
    async run(context) {
      const { grants } = await control(context);
      for (const { proof, issuer } of grants.filter(({ endpoint }) => endpoint === "token")) {
        if (proof?.by === "certificate") continue;
        if (proof?.by === "assertion" && show(asList(proof.audience)) === show([issuer])) continue;
        broken("The client did not authenticate in a way that is of use at this issuer alone.", {
          expected: `mutual TLS, or an assertion whose audience is ${issuer}`,
          actual:
            proof?.by === "assertion" ? `an assertion for ${show(proof.audience)}` : proof ? "its secret" : "no proof",
        });
      }
      return "The client used mutual TLS, or an assertion for the issuer.";
    },
  },
  {
    id: "discovery/client/token-type-any-case",
    title: "A token_type in lower case is understood",
    requirements: [r.clientReadsTokenType],
    async run(context) {
      await accepts(context, { tokenType: "bearer" }, 'when token_type was "bearer"');
      return 'A token of the type "bearer" was used.';
    },
  },
  {
    id: "discovery/client/token-only-in-header",
    title: "The token is sent in the Authorization header alone",
    requirements: [r.clientSendsTokenInHeader, r.clientPrefersHeader],
    async run(context) {
      const elsewhere = [...(await control(context)).carriers].filter((place) => place !== "header");
      if (!elsewhere[0]) return "The token came as a Bearer token in Authorization, and nowhere else.";
      broken("The token was sent outside the Bearer credentials of Authorization.", {
        expected: "Authorization: Bearer, and no other place",
        actual: `the token in the ${elsewhere.join(" and the ")}`,
      });
    },
  },
];
