import { INVALID, VALID } from "../../../protocol/status-list/list.ts";
import { tokenType } from "../../../protocol/txn-token.ts";
import { callResource, isAccepted } from "../../drafts/discovery/drivers/server.ts";
import { snapshot } from "../../drafts/status-list/drivers/provider/statuses.ts";
import { readIssued } from "../../drafts/status-list/drivers/provider/tokens.ts";
import { exchange } from "../../drafts/txn-token/drivers/server/exchange.ts";
import { requestStyles, TOKEN_TYPES } from "../../drafts/txn-token/drivers/server/negotiation.ts";
import { settingsOf } from "../../drafts/txn-token/settings.ts";
import { type Context, Inconclusive, type Reply, skip } from "../../kit/index.ts";

/** A place at which an access token either works or does not. `reply` is the latest answer from there. */
export interface Part {
  /** For a caption. */
  what: string;
  takes(accessToken: string): Promise<boolean>;
  reply?: Reply;
}

function refused(reply: Reply): false {
  if (reply.status >= 400 && reply.status < 500) return false;
  throw new Inconclusive(`${reply.url} answered ${reply.summary} to the access token. Make it accept or refuse one.`);
}

export function resourcePart(context: Context, url: string): Part {
  const part: Part = {
    what: "the access token at the resource",
    async takes(accessToken) {
      part.reply = await callResource(context, url, accessToken);
      // Another check judges how it refuses.
      return isAccepted(context, url, part.reply);
    },
  };
  return part;
}

export function statusPart(context: Context): Part {
  const part: Part = {
    what: "the access token's entry in its list",
    async takes(accessToken) {
      const { uri, idx } = readIssued(accessToken).reference ?? skip("The access token refers to no status list.");
      const list = await snapshot(context, uri);
      part.reply = list.reply;
      const status = list.statuses.get(idx);
      if (status !== VALID && status !== INVALID)
        skip(`The token's entry reads neither VALID nor INVALID, but ${status}.`);
      return status === VALID;
    },
  };
  return part;
}

export function exchangePart(context: Context): Part {
  if (!settingsOf(context).workload) skip("The target has no Transaction Token Service.");
  let candidates = TOKEN_TYPES.flatMap((type) => requestStyles(context, type));
  const part: Part = {
    what: "the access token as a subject token",
    async takes(token) {
      // Where no style works, the answer to the revision's own counts.
      let first: Reply | undefined;
      for (const style of candidates) {
        const answer = await exchange(context, { style, subject: { token, type: tokenType("access_token") } });
        part.reply = answer.reply;
        first ??= answer.reply;
        // Going on with bad credentials could lock the workload out.
        if (part.reply.json?.error === "invalid_client") break;
        if (!answer.issued) continue;
        candidates = [style];
        return true;
      }
      return refused(first as Reply);
    },
  };
  return part;
}

/** A gateway answers 502 where a workload behind it refuses, so any answer but success is a refusal. */
export function chainPart(context: Context): Part {
  const url = settingsOf(context).entrance ?? skip("To call down a chain of workloads, set txnToken.entrance.");
  const part: Part = {
    what: "the access token at the gateway",
    async takes(token) {
      part.reply = await context.http.send({ url, headers: { authorization: `Bearer ${token}` } });
      return part.reply.ok;
    },
  };
  return part;
}
