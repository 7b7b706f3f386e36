import { nowInSeconds } from "../../../protocol/jwt.ts";
import { INVALID } from "../../../protocol/status-list/list.ts";
import { blocked, broken, poll, type Reply } from "../../kit/index.ts";
import { settleOf } from "../provider/watching.ts";
import { LIST_SIZE, type MockList } from "./mock-issuer.ts";
import { control, IDX, isRefusal, type Session } from "./session.ts";

/** Long enough for a slow server to verify a list before it expires. */
const SHORT_LIFETIME = 4;

/** Revokes a token that was accepted, and says whether it was then refused in time. */
async function heedsChange(session: Session, list: MockList, seconds: number): Promise<boolean> {
  const { context, present } = session;
  const token = await control(session, list);
  const { fetches, statuses } = list;
  // Also where a reversed bit order would look, as that defect has a check of its own.
  for (const idx of [IDX, statuses.mirrorOf(IDX)]) statuses.set(idx, INVALID);
  let reply: Reply | undefined;
  const isRefused = async (): Promise<boolean> => {
    reply = await present(token);
    return isRefusal(reply);
  };
  // A server that refreshes in the background may have asked for the list only just now.
  const refused =
    (await poll(context, seconds, isRefused)) ||
    (list.fetches > fetches && (await poll(context, settleOf(context), isRefused)));
  if (refused) {
    await control(session, list, LIST_SIZE - 1);
    return true;
  }
  if (!reply?.ok) blocked(`The revoked token got ${reply?.summary}, which proves nothing. Refuse it with 401.`);
  if (list.fetches === fetches) return false;
  broken("The server fetched the list in which the token is INVALID, and went on accepting the token.", {
    expected: "401",
    actual: reply.summary,
    cause: "The new list may not replace the one in its cache, or it may remember its verdict on the token.",
  });
}

/** Going by `ttl` is only recommended. What a server must not do is rely on a list after its `exp`. */
export async function refusesAfterChange(session: Session): Promise<string> {
  const { context, newList, present, accessToken, ttl } = session;
  const lifetime = Math.max(Math.ceil(ttl), SHORT_LIFETIME);
  const settle = settleOf(context);
  if (await heedsChange(session, Object.assign(newList(), { lifetime }), lifetime + settle)) {
    return "The token was accepted, and refused once its entry changed. A bystander was still accepted.";
  }
  const finding = `The token was still accepted ${settle} s after the list in which it was VALID had expired.`;
  const justExpired = Object.assign(newList(), {
    claims: { iat: nowInSeconds() - 60, exp: Date.now() / 1000 - settle },
  });
  if ((await present(await accessToken(justExpired, IDX))).ok) {
    blocked(`${finding} The server allows that much for clock skew. Raise statusList.settle above its allowance.`);
  }
  broken(finding, {
    expected: "401, as its entry is now INVALID",
    actual: "2xx",
    cause: "A cached list outlasts its exp.",
  });
}

export async function refreshesByTtl(session: Session): Promise<string> {
  const { context, newList, ttl } = session;
  const seconds = ttl + settleOf(context);
  if (await heedsChange(session, newList(), seconds)) return "A change was heeded long before the list expired.";
  broken(`The token was still accepted ${seconds} s after its entry changed, and the list was not fetched again.`, {
    expected: `401 once ${ttl} s had passed`,
    actual: "2xx",
    cause: "The cache outlasts the ttl. If it has a lower bound, raise statusList.resourceServer.ttl to that.",
  });
}
