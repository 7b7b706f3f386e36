import { BAD_CERTIFICATES, blocked, type Check, type Context } from "../../../../kit/index.ts";
import { expectCall, expectNoCall, received, runWith, twoRuns, waitingFor } from "../../drivers/caller.ts";

async function callsAnotherOrigin(context: Context): Promise<void> {
  const run = await runWith(context, { endpointWith: "a good certificate" });
  if (!run.calls[0])
    blocked(`The control failed: an endpoint on an origin of its own was not called.${run.claim().said}`);
}

export const endpointChecks: Check[] = [
  {
    id: "revocation/caller/calls-endpoint",
    title: "The caller finds the endpoint and calls it",
    requirements: ["revocation:caller-uses-endpoint"],
    async run(context) {
      if (waitingFor(context)) return `${(await received(context)).calls.length} request(s) reached the endpoint.`;
      const seen = await context.use(twoRuns);
      if ("claim" in seen) expectCall(seen);
      return "The endpoint, which only the metadata names, was called in both runs.";
    },
  },
  {
    id: "revocation/caller/well-known-inserted",
    title: "The metadata of an issuer with a path is found where RFC 8414 puts it",
    requirements: ["revocation:caller-inserts-well-known"],
    async run(context) {
      const cause = "/.well-known/oauth-authorization-server goes before the issuer's path, not after it.";
      expectCall(await runWith(context, { strictLocation: true }), ", since the metadata was not found", cause);
      return "The well-known segment was put before the issuer's path.";
    },
  },
  {
    id: "revocation/caller/issuer-compared",
    title: "Metadata that names another issuer is not used",
    requirements: ["revocation:caller-compares-issuer"],
    run: (context) =>
      expectNoCall(context, [
        { what: "metadata that names another issuer", metadata: (issuer) => ({ issuer: `${issuer}-other` }) },
      ]),
  },
  {
    id: "revocation/caller/methods-unlisted",
    title: "The caller goes on where the metadata lists no authentication methods",
    requirements: ["revocation:caller-knows-method-otherwise"],
    async run(context) {
      const metadata = (): Record<string, undefined> => ({
        global_token_revocation_endpoint_auth_methods_supported: undefined,
      });
      expectCall(await runWith(context, { metadata }), " when the optional list of methods was absent");
      return "The endpoint was called although no method was listed.";
    },
  },
  {
    id: "revocation/caller/certificate-checked",
    title: "Nothing is sent to an endpoint with a bad certificate",
    requirements: ["revocation:caller-uses-tls"],
    run: (context) =>
      expectNoCall(
        context,
        BAD_CERTIFICATES.map((endpointWith) => ({ what: `an endpoint with ${endpointWith}`, endpointWith })),
        callsAnotherOrigin,
      ),
  },
  {
    id: "revocation/caller/https-only",
    title: "Nothing is sent to an endpoint without TLS",
    requirements: ["revocation:caller-avoids-plain-http"],
    run(context) {
      // The mock is on loopback, for which a careful caller may make an exception.
      const doubt = "That is safe only if it uses plain http on loopback alone.";
      return expectNoCall(
        context,
        [{ what: "an endpoint with no TLS", endpointWith: "no TLS", doubt }],
        callsAnotherOrigin,
      );
    },
  },
];
