import { revisionWithLinks } from "../../../protocol/discovery.ts";
import type { Revision } from "../../../protocol/drafts.ts";
import { InputError } from "../../../protocol/errors.ts";
import { RESOURCE_URI, SERVER_METADATA_URI } from "../../../protocol/link.ts";
import { NetworkError } from "../../kit/http.ts";
import { attempt, type Context, ofRole, type Reply, type Suite, successes } from "../../kit/index.ts";
import { atOnceChecks } from "./checks/at-once.ts";
import { audienceChecks } from "./checks/audience.ts";
import { authorizationRequestChecks } from "./checks/authorization-request.ts";
import { authorizationResponseChecks } from "./checks/authorization-response.ts";
import { challengeChecks } from "./checks/challenge.ts";
import { clientFlowChecks } from "./checks/discovery-client/flow.ts";
import { clientHeaderChecks } from "./checks/discovery-client/headers.ts";
import { clientIdentityChecks } from "./checks/discovery-client/identity.ts";
import { clientIssuerChecks } from "./checks/discovery-client/issuer.ts";
import { clientSignedMetadataChecks } from "./checks/discovery-client/signed-metadata.ts";
import { clientTlsChecks } from "./checks/discovery-client/tls.ts";
import { clientTokenChecks } from "./checks/discovery-client/token.ts";
import { grantChecks } from "./checks/grants.ts";
import { indicatorChecks } from "./checks/indicators.ts";
import { issuerChecks } from "./checks/issuer.ts";
import { linkChecks } from "./checks/links.ts";
import { lookAlikeChecks } from "./checks/look-alike.ts";
import { otherMethodChecks } from "./checks/other-method.ts";
import { otherResourceChecks } from "./checks/other-resource.ts";
import { resourceMemberChecks } from "./checks/resource-members.ts";
import { resourceMetadataChecks } from "./checks/resource-metadata.ts";
import { serverMetadataChecks } from "./checks/server-metadata.ts";
import { signedMetadataChecks } from "./checks/signed-metadata.ts";
import { tlsChecks } from "./checks/tls.ts";
import { tokenPlacementChecks } from "./checks/token-placement.ts";
import { variedChecks } from "./checks/varied.ts";
import { isIssuerAlone, NO_TOKEN, resourcesOf, withBadTokens, withoutToken } from "./drivers/server.ts";
import { ledger } from "./requirements/all.ts";
import { settings, settingsOf } from "./settings.ts";

/** Read loosely, so that a malformed header is judged by the revision that it was meant for. */
function revisionShown(replies: Reply[]): Revision | undefined {
  if (replies.some((reply) => /resource_metadata/i.test(reply.header("www-authenticate") ?? "")))
    return revisionWithLinks(false);
  const relations = new RegExp(`${RESOURCE_URI}|${SERVER_METADATA_URI}`, "i");
  return replies.some((reply) => relations.test(reply.header("link") ?? "")) ? revisionWithLinks(true) : undefined;
}

/** A resource that fails to challenge a request with no token may still show its revision to a bad one. */
async function revisionShownToBadTokens(context: Context, answered: Reply[]): Promise<Revision | undefined> {
  const urls = answered[0] ? resourcesOf(context) : [];
  const calls = successes(await Promise.all(urls.map((url) => attempt(() => withBadTokens(context, url)))));
  return revisionShown(calls.flat().map(({ reply }) => reply));
}

/** Whoever has set a run up for a draft that the target lacks must not get a green verdict on less. */
function expectsMore({ configuredSuites, profiles, target }: Context): boolean {
  const { client, register, idp, hooks } = target.settings;
  return Boolean(configuredSuites[0] ?? profiles[0] ?? idp ?? hooks ?? (client && !register));
}

const survey: Suite["survey"] = async (context: Context) => {
  const { issuer } = context.target.settings;
  if (isIssuerAlone(context)) {
    return { roles: context.issuer.metadata && !expectsMore(context) ? ["server"] : [] };
  }
  if (settingsOf(context).draft && issuer) return { roles: ["server"] };
  const calls = await Promise.all(resourcesOf(context).map((url) => attempt(() => withoutToken(context, url))));
  const isAllThereIs = !issuer && context.configuredSuites.length === 1;
  const unreachable = calls
    .filter((call) => call instanceof NetworkError)
    .filter(({ failure }) => failure === "connection" || failure === "tls");
  if (isAllThereIs && unreachable.length === calls.length) throw new InputError(unreachable[0]?.message);
  const answered = successes(calls).map(({ reply }) => reply);
  return { roles: ["server"], draft: revisionShown(answered) ?? (await revisionShownToBadTokens(context, answered)) };
};

export const discovery: Suite = {
  ...ledger,
  title: "Discovery",

  checks: [
    ...challengeChecks,
    ...linkChecks,
    ...resourceMetadataChecks,
    ...resourceMemberChecks,
    ...signedMetadataChecks,
    ...serverMetadataChecks,
    ...issuerChecks,
    ...tlsChecks,
    ...grantChecks,
    ...authorizationRequestChecks,
    ...authorizationResponseChecks,
    ...audienceChecks,
    ...indicatorChecks,
    ...otherResourceChecks,
    ...otherMethodChecks,
    ...lookAlikeChecks,
    ...tokenPlacementChecks,
    ...atOnceChecks,
    ...variedChecks,
    ...ofRole(
      "discovery-client",
      clientFlowChecks,
      clientIdentityChecks,
      clientIssuerChecks,
      clientHeaderChecks,
      clientTokenChecks,
      clientTlsChecks,
      clientSignedMetadataChecks,
    ),
  ],
  concurrencyChecks: ["discovery/audience/at-once"],
  roles: {
    server: { whenAbsent: "The issuer lists no protected resources. Set discovery.resources." },
    "discovery-client": "program",
  },
  settings,
  features: {
    refresh_tokens: { extras: [], shownBy: "discovery/grant/refresh-token" },
    other_resources: {
      extras: ["discovery.resources", "discovery.otherResources"],
      shownBy: "discovery/audience/other-resource",
    },
  },
  narrowedBy: (_, results) =>
    results.some(({ id, missing }) => id === NO_TOKEN && missing === "discovery.resources")
      ? ["the issuer alone, with no resource"]
      : [],
  survey,
};
