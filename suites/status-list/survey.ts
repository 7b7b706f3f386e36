import { referenceMembers } from "../../protocol/status-list/reference.ts";
import { salvageList } from "../../protocol/status-list/salvage.ts";
import { isRefusal } from "../harness/http/client.ts";
import { metadataOf } from "../harness/oauth/issuer.ts";
import { type Context, isOutcome, Outcome, orNothing, type Suite } from "../kit/index.ts";
import { fetchList } from "./provider/fetching.ts";
import type { Issued } from "./provider/issuing.ts";
import { claimsStatus, firstTokens } from "./provider/samples.ts";
import { isConfigured, settingsOf } from "./settings.ts";

/** One trait of revision 00 is a defect of a server at 20. Only the two together are taken as a choice. */
async function speaks00(context: Context, tokens: Issued[]): Promise<boolean> {
  const flat = tokens.find(({ token }) => token && referenceMembers(token.claims, "00"))?.reference;
  const list = flat && (await orNothing(fetchList(context, flat.uri)));
  return list !== undefined && salvageList(list.token).compression === "gzip";
}

export const survey: Suite["survey"] = async (context) => {
  const { hooks } = context.target.settings;
  const statusList = settingsOf(context);
  const receiver: string[] = statusList.resourceServer ? ["resource-server"] : [];
  // A section that is there only for the resource server says nothing of a provider.
  const configured = Boolean(
    statusList.uris ?? statusList.jwks ?? statusList.anchors ?? hooks?.referencedToken ?? hooks?.setStatus,
  );
  const named = configured || (isConfigured(context) && receiver.length === 0);
  if (named && statusList.draft) return { roles: ["server", ...receiver] };

  const tokens = await context.use(firstTokens).catch((error): Issued[] => {
    // Where no answer came, a target that was not said to have lists may still have them.
    if (isOutcome(error, "skip") || isRefusal(error) || (named && error instanceof Outcome)) return [];
    throw error;
  });
  const provides =
    named || tokens.some(claimsStatus) || metadataOf(context)?.status_list_aggregation_endpoint !== undefined;
  if (!provides) return { roles: receiver };
  return { roles: ["server", ...receiver], draft: (await speaks00(context, tokens)) ? "00" : undefined };
};
