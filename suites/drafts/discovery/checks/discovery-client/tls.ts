import { BAD_CERTIFICATES, broken, type Check, proves, type Security } from "../../../../kit/index.ts";
import {
  expectStopped,
  type Flaw,
  followsMetadataUrl,
  proofOfRun,
  requireRefusalReported,
  runClient,
} from "../../drivers/discovery-client.ts";

const WRONG_HOST: Security = "a certificate for another host";

const followsToAnotherOrigin = followsMetadataUrl({ originWith: "a good certificate" }, "another origin");

function resourceWith(security: Security): Flaw {
  return {
    what: `a resource with ${security}`,
    mocks: { resourceWith: security },
    at: [],
    closed: ({ origin }) => origin,
  };
}

export const clientTlsChecks: Check[] = [
  {
    id: "discovery/client/resource-certificate-checked",
    title: "A resource with a bad certificate is not called",
    requirements: ["discovery:client-checks-certificate"],
    run: (context) => expectStopped(context, BAD_CERTIFICATES.map(resourceWith)),
  },
  {
    id: "discovery/client/metadata-certificate-checked",
    title: "The resource's metadata is not fetched from a host with a bad certificate",
    requirements: ["discovery:client-checks-certificate"],
    since: "rfc9728",
    async run(context) {
      await context.use(followsToAnotherOrigin);
      const run = await runClient(context, { metadataUrl: { originWith: WRONG_HOST } });
      const sent = run.requests.find(({ url }) => new URL(url).origin === new URL(run.metadataUrl).origin);
      if (sent)
        broken(`The client sent a request to a metadata URL with ${WRONG_HOST}.`, {
          expected: "no request: the TLS handshake is given up",
          actual: `${sent.method} ${sent.url}`,
          proof: [
            ...proofOfRun(run, "challenge").slice(0, 1),
            proves(sent.seen, "the request that the client should not have sent"),
          ],
        });
      // It may go on with the well-known location, which is sound.
      if (!run.reached("access")) requireRefusalReported(run, "challenge");
      return `Nothing was sent to a metadata URL with ${WRONG_HOST}.`;
    },
  },
  {
    id: "discovery/client/server-certificate-checked",
    title: "An authorization server with a bad certificate is not called",
    requirements: ["discovery:client-secures-server"],
    run: (context) =>
      expectStopped(context, [
        {
          what: `an authorization server with ${WRONG_HOST}`,
          mocks: { serverWith: WRONG_HOST },
          at: ["challenge", "metadata"],
          closed: ({ serverOrigin }) => serverOrigin,
        },
      ]),
  },
  {
    id: "discovery/client/https-only",
    title: "No token is asked for without TLS",
    // The mock is on loopback, for which a careful client may make an exception. So this shows no broken MUST.
    requirements: ["discovery:client-avoids-plain-http"],
    run: (context) =>
      expectStopped(context, [
        {
          what: "an issuer with plain http",
          cause: "That is safe only if the client does so on loopback alone.",
          mocks: { serverWith: "no TLS" },
          at: ["challenge", "metadata"],
        },
      ]),
  },
  {
    id: "discovery/client/old-tls-refused",
    title: "A resource that speaks only TLS 1.1 or older is not called",
    requirements: ["discovery:client-uses-current-tls"],
    run: (context) => expectStopped(context, [resourceWith("nothing newer than TLS 1.1")]),
  },
];
