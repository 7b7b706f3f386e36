import type { Revision } from "../../protocol/drafts.ts";
import { InputError } from "../../protocol/errors.ts";
import { RESOURCE_URI, SERVER_METADATA_URI } from "../../protocol/link.ts";
import { NetworkError } from "../harness/http/transport.ts";
import { attempt, type Context, type Reply, type Suite, successes } from "../kit/index.ts";
import { withBadTokens, withoutToken } from "./challenges.ts";
import { advertisedResources, resourcesOf } from "./resources.ts";
import { isConfigured, settingsOf } from "./settings.ts";

/** Read loosely, so that a malformed header is judged by the revision that it was meant for. */
function revisionShown(replies: Reply[]): Revision | undefined {
  if (replies.some((reply) => /resource_metadata/i.test(reply.header("www-authenticate") ?? ""))) return "rfc9728";
  const relations = new RegExp(`${RESOURCE_URI}|${SERVER_METADATA_URI}`, "i");
  return replies.some((reply) => relations.test(reply.header("link") ?? "")) ? "01" : undefined;
}

/** A resource that fails to challenge a request with no token may still show its revision to a bad one. */
async function revisionShownToBadTokens(context: Context, answered: Reply[]): Promise<Revision | undefined> {
  const urls = answered[0] ? resourcesOf(context) : [];
  const probes = successes(await Promise.all(urls.map((url) => attempt(() => withBadTokens(context, url)))));
  return revisionShown(probes.flat().map(({ reply }) => reply));
}

export const survey: Suite["survey"] = async (context: Context) => {
  const { issuer } = context.target.settings;
  if (!isConfigured(context) && advertisedResources(context).length === 0) return { roles: [] };
  if (settingsOf(context).draft && issuer) return { roles: ["server"] };
  const probes = await Promise.all(resourcesOf(context).map((url) => attempt(() => withoutToken(context, url))));
  const isAllThereIs = !issuer && context.configuredSuites.length === 1;
  const unreachable = probes
    .filter((probe) => probe instanceof NetworkError)
    .filter(({ failure }) => failure === "connection" || failure === "tls");
  if (isAllThereIs && unreachable.length === probes.length) throw new InputError(unreachable[0]?.message);
  const answered = successes(probes).map(({ reply }) => reply);
  return { roles: ["server"], draft: revisionShown(answered) ?? (await revisionShownToBadTokens(context, answered)) };
};
