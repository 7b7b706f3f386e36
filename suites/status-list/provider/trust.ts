import { headerParameter, type Token } from "../../../protocol/status-list/token.ts";
import { parseAnchors } from "../../../protocol/x5c.ts";
import { issuerKeySource, keysOf } from "../../harness/oauth/keys.ts";
import { type Context, isOutcome } from "../../kit/index.ts";
import type { Trust } from "../rules/rule.ts";
import { settingsOf } from "../settings.ts";

export const NO_TRUST: Trust = { keys: [], anchors: [], complete: false, cure: "" };

/** The draft leaves key resolution open, so a list may be signed by a key that is not among the issuer's. */
export async function trustFor(context: Context, token: Token, fresh: boolean): Promise<Trust> {
  const { issuer } = context.target.settings;
  const settings = settingsOf(context);
  const anchors = settings.anchors ? parseAnchors(settings.anchors) : [];
  const chained = headerParameter(token, "x5c") !== undefined;
  const cure = chained
    ? "Set statusList.anchors to the CA of its x5c, or set statusList.jwks."
    : "Set statusList.jwks.";
  const complete = settings.jwks !== undefined || (!chained && issuer !== undefined && token.claims.iss === issuer);
  const source = settings.jwks ?? issuerKeySource(context);
  try {
    return { keys: source ? await keysOf(context, source, { fresh }) : [], anchors, complete, cure };
  } catch (error) {
    if (isOutcome(error, "blocked") && chained && anchors.length > 0) return { ...NO_TRUST, anchors, cure };
    throw error;
  }
}
