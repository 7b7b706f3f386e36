import { isLoopbackHttp } from "../../../../protocol/address.ts";
import { isStringArray } from "../../../../protocol/json.ts";
import { isHttpUrl } from "../../../../protocol/well-known.ts";
import { broken, type Check, foundNearby, show, skip } from "../../../kit/index.ts";
import { metadataOf, provesMetadata } from "../../../kit/oauth.ts";
import { AUTH_METHODS, ENDPOINT, isTemplate, revocationEndpoint, writtenEndpoint } from "../drivers/server/endpoint.ts";

export const metadataChecks: Check[] = [
  {
    id: "revocation/metadata/advertised",
    title: "The metadata names the endpoint",
    requirements: ["revocation:advertised"],
    async run(context) {
      const metadata = metadataOf(context) ?? skip("The server has no metadata.");
      if (metadata[ENDPOINT] === undefined)
        broken("The server has metadata, which does not name the endpoint.", {
          expected: ENDPOINT,
          actual: "no such member",
          cause: foundNearby(ENDPOINT, { "the metadata": metadata }),
          proof: [provesMetadata(context.issuer)],
        });
      return `The metadata has ${ENDPOINT}.`;
    },
  },
  {
    id: "revocation/metadata/endpoint-url",
    title: "The advertised endpoint is a URL",
    requirements: ["revocation:metadata-endpoint"],
    async run(context) {
      const url = metadataOf(context)?.[ENDPOINT];
      if (url === undefined) skip("No metadata names the endpoint.");
      if (!isHttpUrl(url))
        broken(`${ENDPOINT} is not an absolute URL.`, {
          expected: "an https URL",
          actual: show(url),
          proof: [provesMetadata(context.issuer, ENDPOINT)],
        });
      return isTemplate(url) ? `It is ${url}, a template that a caller has to fill in.` : `It is ${url}.`;
    },
  },
  {
    id: "revocation/metadata/auth-methods",
    title: "The advertised authentication methods are an array of names",
    requirements: ["revocation:metadata-auth-methods"],
    async run(context) {
      const methods = metadataOf(context)?.[AUTH_METHODS];
      if (methods === undefined) skip("No metadata names authentication methods, which is optional.");
      if (!isStringArray(methods))
        broken(`${AUTH_METHODS} has the wrong type.`, {
          expected: "an array of strings",
          actual: show(methods),
          proof: [provesMetadata(context.issuer, AUTH_METHODS)],
        });
      return `They are ${show(methods)}.`;
    },
  },
  {
    id: "revocation/endpoint/https",
    title: "The endpoint uses https",
    requirements: ["revocation:https"],
    async run(context) {
      const advertised = context.issuer.metadata?.[ENDPOINT];
      const plain = [writtenEndpoint(context), advertised]
        .filter(isHttpUrl)
        .find((url) => new URL(url).protocol === "http:");
      const { issuer = plain ?? "" } = context.target.settings;
      if (plain && isLoopbackHttp(plain) && isLoopbackHttp(issuer))
        skip("This is a development run, over plain http on loopback.");
      if (plain)
        broken("The endpoint's URL has the scheme http.", {
          expected: "https",
          actual: plain,
          proof: [provesMetadata(context.issuer, ENDPOINT)],
        });
      const reply = await context.http.send({ url: revocationEndpoint(context), method: "OPTIONS" });
      return `It answered over TLS, with a valid certificate (${reply.status} to OPTIONS).`;
    },
  },
];
