import { asList } from "../../../../../protocol/json.ts";
import { scopesOf } from "../../../../../protocol/oauth.ts";
import { resourceIndicatorDefect } from "../../../../../protocol/resource-uri.ts";
import { blockedBy, broken, type Check, type Context, proves, show, skip } from "../../../../kit/index.ts";
import { NEEDED_SCOPE, RESOURCE_SCOPES } from "../../drivers/discovery-client/mock-resource.ts";
import { accepts, type ClientRun, parentRun, plainControl, proofOfRun } from "../../drivers/discovery-client.ts";
import { traitsOf } from "../../settings.ts";

/** RFC 8707 section 2.1: a value in the authorization request holds for the grant. 01 wants it in the token request. */
function indicatorsOf(context: Context, { grants }: ClientRun): string[] {
  const counted = grants.filter(({ endpoint }) => endpoint === "token" || traitsOf(context).resourceIndicators);
  return [...new Set(counted.flatMap(({ parameters }) => parameters.getAll("resource")))];
}

function isIndicated(context: Context, run: ClientRun): boolean {
  return show(indicatorsOf(context, run)) === show([run.resource]);
}

function whereElse({ grants, resource }: ClientRun): string | undefined {
  for (const { parameters, endpoint } of grants) {
    const [name] = [...parameters].find(([, value]) => value === resource) ?? [];
    if (name) return `The identifier is in "${name}", in the request to the ${endpoint} endpoint.`;
  }
  return undefined;
}

function expectIndicator(context: Context, run: ClientRun, cause?: string): void {
  if (isIndicated(context, run)) return;
  const sent = indicatorsOf(context, run);
  broken(sent[0] === undefined ? "The client sent no resource." : "resource is not the resource's identifier.", {
    expected: show(run.resource),
    actual: sent.map(show).join(" and ") || "nothing",
    cause: sent[0] === undefined ? whereElse(run) : cause,
    proof: proofOfRun(run, "grant"),
  });
}

export const clientTokenChecks: Check[] = [
  {
    id: "discovery/client/resource-sent",
    title: "The token is asked for with the resource's identifier",
    requirements: [
      "discovery:client-sends-resource-uri",
      "discovery:client-indicates-resource",
      "discovery:client-indicator-specific",
    ],
    async run(context) {
      expectIndicator(context, await plainControl(context));
      const parent = traitsOf(context).links ? await context.use(parentRun) : undefined;
      if (parent?.grants[0])
        expectIndicator(context, parent, "Send the resource_uri link, not the URL that was called.");
      return "resource was the resource's identifier.";
    },
  },
  {
    id: "discovery/client/resource-kept-as-written",
    title: "An identifier with no path is not given a slash",
    requirements: ["discovery:client-sends-resource-uri", "discovery:client-indicates-resource"],
    async run(context) {
      if (!isIndicated(context, await plainControl(context))) {
        blockedBy("discovery/client/resource-sent", "The control failed: a plain identifier is not sent.");
      }
      const cause = "A URL parser may have added a slash. Keep the string as it was written.";
      expectIndicator(context, await accepts(context, { path: "" }, "whose identifier has no path", cause), cause);
      return "An identifier with no path was sent as it was written.";
    },
  },
  {
    id: "discovery/client/resource-well-formed",
    title: "resource is an absolute URI with no fragment",
    requirements: ["discovery:client-indicator-well-formed"],
    async run(context) {
      const run = await plainControl(context);
      const sent = indicatorsOf(context, run);
      for (const value of sent) {
        const defect = resourceIndicatorDefect(value);
        if (defect)
          broken(`resource ${defect}.`, {
            expected: "an absolute URI with no fragment",
            actual: show(value),
            proof: proofOfRun(run, "grant"),
          });
      }
      return sent[0] ? "resource was an absolute URI with no fragment." : skip("The client sends no resource.");
    },
  },
  {
    id: "discovery/client/scope-limited",
    title: "The client asks for no more scope than the challenge names",
    requirements: ["discovery:client-limits-scope"],
    async run(context) {
      const run = await plainControl(context);
      const asked = run.grants.flatMap(({ parameters }) => scopesOf(parameters.get("scope")));
      if (!asked.some((scope) => scope !== NEEDED_SCOPE && RESOURCE_SCOPES.includes(scope))) {
        return "The client asked for no scope of the resource that it did not need.";
      }
      broken("The client asked for more of scopes_supported than the challenge names.", {
        expected: NEEDED_SCOPE,
        actual: [...new Set(asked)].join(" "),
        proof: proofOfRun(run, "challenge", "grant"),
      });
    },
  },
  {
    id: "discovery/client/proof-of-possession",
    title: "The client authenticates by proof of possession",
    requirements: ["discovery:client-proves-possession"],
    async run(context) {
      const { grants } = await plainControl(context);
      for (const { proof, issuer, seen } of grants.filter(({ endpoint }) => endpoint === "token")) {
        if (proof?.by === "certificate") continue;
        if (proof?.by === "assertion" && show(asList(proof.audience)) === show([issuer])) continue;
        broken("The client did not authenticate in a way that only this issuer accepts.", {
          expected: `mutual TLS, or an assertion whose audience is ${issuer}`,
          actual:
            proof?.by === "assertion" ? `an assertion for ${show(proof.audience)}` : proof ? "its secret" : "no proof",
          proof: [proves(seen, "the client's token request")],
        });
      }
      return "The client used mutual TLS, or an assertion for the issuer.";
    },
  },
  {
    id: "discovery/client/token-type-any-case",
    title: "A token_type in lower case is understood",
    requirements: ["discovery:client-reads-token-type"],
    async run(context) {
      await accepts(context, { tokenType: "bearer" }, 'when token_type was "bearer"');
      return 'A token of the type "bearer" was used.';
    },
  },
  {
    id: "discovery/client/token-only-in-header",
    title: "The token is sent in the Authorization header alone",
    requirements: ["discovery:client-sends-token-in-header", "discovery:client-prefers-header"],
    async run(context) {
      const run = await plainControl(context);
      const elsewhere = [...run.tokenPlaces].filter((place) => place !== "header");
      if (!elsewhere[0]) return "The token came as a Bearer token in Authorization, and nowhere else.";
      broken("The token was sent outside the Bearer credentials of Authorization.", {
        expected: "Authorization: Bearer, and no other place",
        actual: `the token in the ${elsewhere.join(" and the ")}`,
        proof: proofOfRun(run, "access"),
      });
    },
  },
];
