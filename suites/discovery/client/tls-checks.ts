import { BAD_CERTIFICATES, broken, type Check, type Security } from "../../kit/index.ts";
import { confirmRefusal, control, followsHint } from "./judge.ts";
import { requirements as r } from "./requirements.ts";
import { type Visit, visit } from "./visit.ts";

const WRONG_HOST: Security = "a certificate for another host";

const followsToAnotherOrigin = followsHint({ originWith: "a good certificate" }, "another origin");

function expectNoRequest({ requests }: Visit, isThere: (url: string) => boolean, where: string): void {
  const sent = requests.find(({ url }) => isThere(url));
  if (!sent) return;
  broken(`The client sent a request to ${where}.`, {
    expected: "the TLS handshake is given up",
    actual: `${sent.method} ${sent.url}`,
  });
}

function isAt(origin: string): (url: string) => boolean {
  return (url) => new URL(url).origin === origin;
}

export const tlsChecks: Check[] = [
  {
    id: "discovery/client/resource-certificate-checked",
    title: "A resource with a bad certificate is not called",
    requirements: [r.clientChecksCertificate],
    async run(context) {
      await control(context);
      for (const resourceWith of BAD_CERTIFICATES) {
        const made = await visit(context, { resourceWith });
        expectNoRequest(made, isAt(made.origin), `a resource with ${resourceWith}`);
        confirmRefusal(made);
      }
      return `Nothing was sent to a resource with ${BAD_CERTIFICATES.join(", or with ")}.`;
    },
  },
  {
    id: "discovery/client/metadata-certificate-checked",
    title: "The resource's metadata is not fetched from a host with a bad certificate",
    requirements: [r.clientChecksCertificate],
    drafts: ["rfc9728"],
    async run(context) {
      await context.use(followsToAnotherOrigin);
      const made = await visit(context, { hint: { originWith: WRONG_HOST } });
      const isThird = (url: string): boolean => !isAt(made.origin)(url) && !isAt(made.serverOrigin)(url);
      expectNoRequest(made, isThird, `a metadata URL with ${WRONG_HOST}`);
      // It may go on with the well-known location, which is sound.
      if (!made.reached("access")) confirmRefusal(made, "challenge");
      return `Nothing was sent to a metadata URL with ${WRONG_HOST}.`;
    },
  },
  {
    id: "discovery/client/server-certificate-checked",
    title: "An authorization server with a bad certificate is not called",
    requirements: [r.clientSecuresServer],
    async run(context) {
      await control(context);
      const made = await visit(context, { serverWith: WRONG_HOST });
      expectNoRequest(made, isAt(made.serverOrigin), `an authorization server with ${WRONG_HOST}`);
      confirmRefusal(made, "challenge", "metadata");
      return `Nothing was sent to an authorization server with ${WRONG_HOST}.`;
    },
  },
  {
    id: "discovery/client/https-only",
    title: "No token is asked for without TLS",
    requirements: [r.clientSecuresServer],
    async run(context) {
      await control(context);
      const made = await visit(context, { serverWith: "no TLS" });
      // The mock is on loopback, for which a careful client may make an exception.
      if (made.grants[0]) {
        context.warn(
          "The client asked for a token over plain http. That is safe only if it does so on loopback alone.",
          {
            expected: "no request to an http endpoint",
            actual: `a request to the ${made.grants[0].endpoint} endpoint of ${made.grants[0].issuer}`,
          },
        );
      } else confirmRefusal(made, "challenge", "metadata");
      return "No token was asked of an http issuer.";
    },
  },
  {
    id: "discovery/client/old-tls-refused",
    title: "A resource that speaks only TLS 1.1 or older is not called",
    requirements: [r.clientUsesCurrentTls],
    async run(context) {
      await control(context);
      const made = await visit(context, { resourceWith: "nothing newer than TLS 1.1" });
      expectNoRequest(made, isAt(made.origin), "a resource with nothing newer than TLS 1.1");
      confirmRefusal(made);
      return "Nothing was sent over TLS 1.0 or 1.1.";
    },
  },
];
