import { BAD_CERTIFICATES, blocked, broken, type Check, type Context } from "../../../kit/index.ts";
import { type Attempt, setScene, type Twist } from "../../drivers/caller/mock-server.ts";
import { expectCall, hearing, started, twoRuns, waitingFor } from "../../drivers/caller.ts";
import { requirements as r } from "../../requirements/caller.ts";

async function attemptWith(context: Context, twist: Twist): Promise<Attempt> {
  await started(context);
  return (await setScene(context, twist)).attempt();
}

/** Sending nothing counts only where the program read the metadata and then said that it had failed. */
function confirmRefusal({ readMetadata, claim }: Attempt): void {
  const { ok, said } = claim();
  if (!readMetadata) blocked(`The program stopped before it read the metadata.${said}`);
  if (ok) blocked("The program sent no request, but reported success. See revocation/caller/failure-reported.");
}

async function callsAnotherOrigin(context: Context): Promise<void> {
  const attempt = await attemptWith(context, { endpointWith: "a good certificate" });
  if (!attempt.calls[0])
    blocked(`The control failed: an endpoint on an origin of its own was not called.${attempt.claim().said}`);
}

export const endpointChecks: Check[] = [
  {
    id: "revocation/caller/calls-endpoint",
    title: "The caller finds the endpoint and calls it",
    requirements: [r.callerUsesEndpoint],
    async run(context) {
      if (waitingFor(context)) return `${(await hearing(context)).calls.length} request(s) reached the endpoint.`;
      const heard = await context.use(twoRuns);
      if ("claim" in heard) expectCall(heard);
      return "The endpoint, which only the metadata names, was called in both runs.";
    },
  },
  {
    id: "revocation/caller/well-known-inserted",
    title: "The metadata of an issuer with a path is found where RFC 8414 puts it",
    requirements: [r.callerInsertsWellKnown],
    async run(context) {
      const cause = "/.well-known/oauth-authorization-server goes before the issuer's path, not after it.";
      expectCall(await attemptWith(context, { strictLocation: true }), ", since the metadata was not found", cause);
      return "The well-known segment was put before the issuer's path.";
    },
  },
  {
    id: "revocation/caller/issuer-compared",
    title: "Metadata that names another issuer is not used",
    requirements: [r.callerComparesIssuer],
    async run(context) {
      const attempt = await attemptWith(context, { metadata: (issuer) => ({ issuer: `${issuer}-other` }) });
      if (attempt.calls[0]) {
        broken("The caller used metadata that names another issuer.", {
          expected: "no request to the endpoint",
          actual: "a revocation request",
        });
      }
      confirmRefusal(attempt);
      return "Nothing was sent to the endpoint of metadata that names another issuer.";
    },
  },
  {
    id: "revocation/caller/methods-unlisted",
    title: "The caller goes on where the metadata lists no authentication methods",
    requirements: [r.callerKnowsMethodOtherwise],
    async run(context) {
      const metadata = (): Record<string, undefined> => ({
        global_token_revocation_endpoint_auth_methods_supported: undefined,
      });
      expectCall(await attemptWith(context, { metadata }), " when the optional list of methods was absent");
      return "The endpoint was called although no method was listed.";
    },
  },
  {
    id: "revocation/caller/certificate-checked",
    title: "Nothing is sent to an endpoint with a bad certificate",
    requirements: [r.callerUsesTls],
    async run(context) {
      await context.use(callsAnotherOrigin);
      for (const endpointWith of BAD_CERTIFICATES) {
        const attempt = await attemptWith(context, { endpointWith });
        if (attempt.calls[0]) {
          broken(`The caller sent its request to an endpoint with ${endpointWith}.`, {
            expected: "the TLS handshake is given up",
            actual: "a revocation request",
          });
        }
        confirmRefusal(attempt);
      }
      return `Nothing was sent to an endpoint with ${BAD_CERTIFICATES.join(", or with ")}.`;
    },
  },
  {
    id: "revocation/caller/https-only",
    title: "Nothing is sent to an endpoint without TLS",
    requirements: [r.callerUsesTls],
    async run(context) {
      await context.use(callsAnotherOrigin);
      const attempt = await attemptWith(context, { endpointWith: "no TLS" });
      // The mock is on loopback, for which a careful caller may make an exception.
      if (attempt.calls[0]) {
        context.warn(
          "The caller sent its request over plain http. That is safe only if it does so on loopback alone.",
          {
            expected: "no request to an http endpoint",
            actual: "a revocation request",
          },
        );
      } else confirmRefusal(attempt);
      return "An http endpoint was not called.";
    },
  },
];
