import { lenientList } from "../../../protocol/status-list/lenient.ts";
import { referenceMembers } from "../../../protocol/status-list/reference.ts";
import { revisionWith } from "../../../protocol/status-list/revisions.ts";
import {
  type Context,
  ifRaised,
  isOutcome,
  isRefusal,
  Outcome,
  ofRole,
  orNothing,
  type Suite,
} from "../../kit/index.ts";
import { metadataOf } from "../../kit/oauth.ts";
import { aggregationChecks } from "./checks/aggregation.ts";
import { allocationChecks } from "./checks/allocation.ts";
import { changedListChecks } from "./checks/changed-list.ts";
import { changeChecks } from "./checks/changes.ts";
import { finalityChecks } from "./checks/finality.ts";
import { formatsCheck } from "./checks/formats.ts";
import { historyChecks } from "./checks/history.ts";
import { httpChecks } from "./checks/http.ts";
import { keyPurposeCheck } from "./checks/key-purpose.ts";
import { laterListsCheck } from "./checks/later-lists.ts";
import { manyTokensCheck } from "./checks/many-tokens.ts";
import { modelCheck } from "./checks/model.ts";
import { parallelChecks } from "./checks/parallel.ts";
import { referencedChecks } from "./checks/referenced.ts";
import { resourceServerChecks } from "./checks/resource-server.ts";
import { cachingChecks } from "./checks/status-verifier/caching.ts";
import { claimChecks } from "./checks/status-verifier/claims.ts";
import { compressionChecks } from "./checks/status-verifier/compression.ts";
import { entryChecks } from "./checks/status-verifier/entries.ts";
import { fetchingChecks } from "./checks/status-verifier/fetching.ts";
import { pastListChecks } from "./checks/status-verifier/history.ts";
import { redirectChecks } from "./checks/status-verifier/redirects.ts";
import { referencedTokenChecks } from "./checks/status-verifier/referenced.ts";
import { securingChecks } from "./checks/status-verifier/securing.ts";
import { tokenChecks } from "./checks/token.ts";
import { variedListCheck, variedResourceServerCheck, variedRevocationCheck } from "./checks/varied.ts";
import { canRevokeAccessTokens } from "./drivers/provider/changes.ts";
import { claimsStatus, firstTokens, type Issued } from "./drivers/provider/tokens.ts";
import { fetchList } from "./drivers/provider.ts";
import { ledger } from "./requirements/all.ts";
import { DEFAULT_SETTLE_SECONDS, isConfigured, settings, settingsOf } from "./settings.ts";

/** One trait of revision 00 is a defect of a server at 20. Only the two together are taken as a choice. */
async function revisionShown(context: Context, tokens: Issued[]): Promise<string | undefined> {
  const flat = tokens.find(({ token }) => token && referenceMembers(token.claims, false))?.reference;
  const list = flat && (await orNothing(fetchList(context, flat.uri)));
  const isGzip = list && lenientList(list.token).compression === "gzip";
  return isGzip ? revisionWith(({ compression }) => compression === "gzip") : undefined;
}

const survey: Suite["survey"] = async (context) => {
  const { hooks } = context.target.settings;
  const statusList = settingsOf(context);
  const relying: string[] = statusList.resourceServer ? ["resource-server"] : [];
  // A section that is there only for the resource server says nothing of a provider.
  const configured = Boolean(
    statusList.uris ??
      statusList.jwks ??
      statusList.anchors ??
      statusList.credential ??
      hooks?.referencedToken ??
      hooks?.setStatus,
  );
  const named = configured || (isConfigured(context) && relying.length === 0);
  if (named && statusList.draft) return { roles: ["server", ...relying] };

  const tokens = await context.use(firstTokens).catch((error): Issued[] => {
    // Where no answer came, a target that was not said to have lists may still have them.
    if (isOutcome(error, "skip") || isRefusal(error) || (named && error instanceof Outcome)) return [];
    throw error;
  });
  const provides =
    named || tokens.some(claimsStatus) || metadataOf(context)?.status_list_aggregation_endpoint !== undefined;
  if (!provides) return { roles: relying };
  return { roles: ["server", ...relying], draft: await revisionShown(context, tokens) };
};

export const statusList: Suite = {
  ...ledger,
  title: "Token Status List",

  checks: [
    ...httpChecks,
    ...tokenChecks,
    formatsCheck,
    keyPurposeCheck,
    ...referencedChecks,
    ...allocationChecks,
    ...changeChecks,
    ...changedListChecks,
    ...parallelChecks,
    modelCheck,
    ...finalityChecks,
    laterListsCheck,
    manyTokensCheck,
    variedListCheck,
    variedRevocationCheck,
    ...historyChecks,
    ...aggregationChecks,
    ...ofRole("resource-server", resourceServerChecks, [variedResourceServerCheck]),
    ...ofRole(
      "status-verifier",
      entryChecks,
      referencedTokenChecks,
      securingChecks,
      claimChecks,
      compressionChecks,
      fetchingChecks,
      redirectChecks,
      cachingChecks,
      pastListChecks,
    ),
  ],
  concurrencyChecks: [
    "status-list/allocation/parallel-issuance",
    "status-list/changes/parallel-revocations",
    "status-list/changes/race",
    "status-list/resource-server/parallel-requests",
  ],
  roles: {
    server: {
      whenAbsent:
        "The target shows no status list. If it has one, set statusList.uris, statusList.credential or hooks.referencedToken.",
    },
    "resource-server": {
      whenAbsent: "To test a resource server that relies on a status list, set statusList.resourceServer.",
    },
    "status-verifier": "program",
  },
  settings,
  features: { revocation: { extras: ["hooks.setStatus"], shownBy: "status-list/changes/revocation" } },
  narrowedBy: (context) => [
    ...ifRaised("settle", settingsOf(context).settle, DEFAULT_SETTLE_SECONDS),
    ...(settingsOf(context).suspension === false ? ["no suspension, as declared"] : []),
  ],
  effects: (context) => [
    ...(settingsOf(context).credential ? ["have credentials issued"] : []),
    ...(context.target.settings.hooks?.setStatus
      ? ["revoke or suspend the tokens that it has issued, by hooks.setStatus"]
      : []),
    ...(canRevokeAccessTokens(context) ? ["revoke access tokens that it is given"] : []),
  ],
  survey,
};
