import { INVALID, VALID } from "../../protocol/status-list/list.ts";
import { tokenType } from "../../protocol/txn-token.ts";
import { callResource, isAdmitted } from "../discovery/drivers/server.ts";
import { type Context, type Reply, skip } from "../kit/index.ts";
import { provesNothing } from "../revocation/drivers/server/probe.ts";
import { snapshot } from "../status-list/drivers/provider/statuses.ts";
import { readIssued } from "../status-list/drivers/provider/tokens.ts";
import { exchange } from "../txn-token/exchange.ts";
import { dialects, TOKEN_TYPES } from "../txn-token/service.ts";
import { settingsOf } from "../txn-token/settings.ts";

/** A place at which an access token either works or does not. `reply` is the latest answer from there. */
export interface Station {
  takes(accessToken: string): Promise<boolean>;
  reply?: Reply;
}

function refused(reply: Reply): false {
  return reply.status >= 400 && reply.status < 500 ? false : provesNothing(reply, "the access token");
}

export function resourceStation(context: Context, url: string): Station {
  const station: Station = {
    async takes(accessToken) {
      station.reply = await callResource(context, url, accessToken);
      // Another check judges how it refuses.
      return isAdmitted(context, url, station.reply);
    },
  };
  return station;
}

export function statusStation(context: Context): Station {
  return {
    async takes(accessToken) {
      const { uri, idx } = readIssued(accessToken).reference ?? skip("The access token refers to no status list.");
      const status = (await snapshot(context, uri)).statuses.get(idx);
      if (status !== VALID && status !== INVALID)
        skip(`The token's entry reads neither VALID nor INVALID, but ${status}.`);
      return status === VALID;
    },
  };
}

export function exchangeStation(context: Context): Station {
  if (!settingsOf(context).workload) skip("The target has no Transaction Token Service.");
  let candidates = TOKEN_TYPES.flatMap((type) => dialects(context, type));
  return {
    async takes(token) {
      let last: Reply | undefined;
      for (const dialect of candidates) {
        const answer = await exchange(context, { dialect, subject: { token, type: tokenType("access_token") } });
        last = answer.reply;
        // Going on with bad credentials could lock the workload out.
        if (last.json?.error === "invalid_client") break;
        if (!answer.issued) continue;
        candidates = [dialect];
        return true;
      }
      return refused(last as Reply);
    },
  };
}

/** A gateway answers 502 where a workload behind it refuses, so any answer but success is a refusal. */
export function chainStation({ target, http }: Context): Station {
  const url = settingsOf({ target }).entrance ?? skip("To call down a chain of workloads, set txnToken.entrance.");
  return { takes: async (token) => (await http.send({ url, headers: { authorization: `Bearer ${token}` } })).ok };
}
