import { nowInSeconds } from "../../../../protocol/jwt.ts";
import { INVALID, SUSPENDED, VALID } from "../../../../protocol/status-list/list.ts";
import { toBase64url } from "../../../../protocol/text.ts";
import {
  atOnce,
  attempt,
  blocked,
  blockedBy,
  broken,
  type Check,
  type Context,
  isOutcome,
  JWT_FORGERIES,
  judgeEach,
  oneByOne,
  proves,
  valueOrThrow,
} from "../../../kit/index.ts";
import { LIST_SIZE, type MockList } from "../drivers/resource-server/mock-issuer.ts";
import {
  acceptedAfterChange,
  anyResourceServer,
  type BadToken,
  fill,
  IDX,
  isRefused,
  type ResourceServer,
  refusesToken,
  resourceServer,
} from "../drivers/resource-server.ts";
import { settleOf } from "../settings.ts";

/** Long enough for a slow server to verify a list before it expires. */
const SHORT_LIFETIME = 4;
const ROUNDS = 2;

/** Going by `ttl` is only recommended. What a server must not do is rely on a list after its `exp`. */
async function refusesAfterChange(context: Context): Promise<string> {
  const server = await resourceServer(context);
  const lifetime = Math.max(Math.ceil(server.ttl), SHORT_LIFETIME);
  const settle = settleOf(context);
  const reply = await acceptedAfterChange(
    context,
    server,
    Object.assign(server.newList(), { lifetime }),
    lifetime + settle,
  );
  if (!reply) return "The token was accepted, and refused once its entry changed. A bystander was still accepted.";
  const finding = `The token was still accepted ${settle} s after the list in which it was VALID had expired.`;
  const justExpired = Object.assign(server.newList(), {
    claims: { iat: nowInSeconds() - 60, exp: Date.now() / 1000 - settle },
  });
  if ((await server.present(await server.accessToken(justExpired, IDX))).ok) {
    blocked(`${finding} The server allows that much for clock skew. Raise statusList.settle above its allowance.`);
  }
  broken(finding, {
    expected: "401, as its entry is now INVALID",
    actual: reply.summary,
    cause: "A cached list is used after its exp.",
    proof: [proves(reply, "the revoked token, still accepted")],
  });
}

async function refreshesByTtl(context: Context): Promise<string> {
  const server = await resourceServer(context);
  const seconds = server.ttl + settleOf(context);
  const reply = await acceptedAfterChange(context, server, server.newList(), seconds);
  if (!reply) return "The token was refused after its entry changed, long before the list expired.";
  broken(`The token was still accepted ${seconds} s after its entry changed, and the list was not fetched again.`, {
    expected: `401 once ${server.ttl} s had passed`,
    actual: reply.summary,
    cause: "The cache outlasts the ttl. If it has a lower bound, raise statusList.resourceServer.ttl to that.",
    proof: [proves(reply, "the revoked token, still accepted")],
  });
}

/** Such a list states nothing. To go by it breaks a MUST, but to let the token in with no status only a SHOULD. */
async function distrustsList(context: Context, bad: BadToken): Promise<string> {
  const server = await resourceServer(context);
  const result = await attempt(() => refusesToken(context, bad, server));
  if (!isOutcome(result, "broken")) return valueOrThrow(result);
  const list = server.newList();
  await bad.spoil?.(list, server);
  fill(list, INVALID);
  const reply = await server.present(await server.accessToken(list, IDX));
  if (isRefused(reply)) throw result;
  if (!reply.ok)
    blocked(`With the entry INVALID, ${bad.what} got ${reply.summary}, which proves nothing. Refuse it with 401.`);
  context.warn(`${result.message} It does so whatever the entry says, so it lets in tokens whose status is unknown.`, {
    ...result.detail,
    proof: [...(result.detail.proof ?? []), proves(reply, "the same with the entry INVALID, accepted too")],
  });
  return "";
}

/** Whole bytes of VALID and of INVALID entries take turns, so that the order of bits does not matter. */
function mixedList(server: ResourceServer): { list: MockList; indices: number[] } {
  const list = server.newList();
  for (let idx = 0; idx < LIST_SIZE; idx++) list.statuses.set(idx, idx & 4 ? INVALID : VALID);
  return { list, indices: [0, 4, 8, 12, 16, 20] };
}

function withList(what: string, change: Partial<MockList>): BadToken {
  return { what: `a token whose list ${what}`, spoil: (list) => Object.assign(list, change) };
}

const MALFORMED: BadToken[] = [
  { what: "a token whose idx is 1.5", idx: 1.5 },
  { what: "a token whose idx is -1", idx: -1 },
  withList("has no iat", { claims: { iat: undefined } }),
  withList("has bits of 3", { editList: (sound) => ({ ...sound, bits: 3 }) }),
  withList("is cut short", {
    editList: (sound) => ({ ...sound, lst: toBase64url(Buffer.from(String(sound.lst), "base64url").subarray(0, -4)) }),
  }),
];

export const resourceServerChecks: Check[] = [
  {
    id: "status-list/resource-server/invalid-entry",
    title: "A resource server refuses a token whose entry is INVALID",
    requirements: ["status-list:verifier-fetches-list", "status-list:verifier-heeds-status"],
    async run(context) {
      const bad: BadToken = { what: "a token whose entry is INVALID", spoil: (list) => fill(list, INVALID) };
      return refusesToken(context, bad, await anyResourceServer(context));
    },
  },
  {
    id: "status-list/resource-server/suspended-entry",
    title: "A resource server refuses a token whose entry is SUSPENDED",
    requirements: ["status-list:verifier-heeds-status"],
    run: (context) =>
      refusesToken(context, { what: "a token whose entry is SUSPENDED", spoil: (list) => fill(list, SUSPENDED) }),
  },
  {
    id: "status-list/resource-server/own-entry",
    title: "A resource server reads the token's own entry, and no other",
    requirements: ["status-list:verifier-reads-entry"],
    async run(context) {
      const server = await resourceServer(context);
      const list = server.newList();
      fill(list, INVALID);
      list.statuses.set(IDX, VALID);
      const reply = await server.present(await server.accessToken(list, IDX));
      if (reply.ok) {
        const other = await server.present(await server.accessToken(list, IDX + 1));
        if (isRefused(other))
          return "The one VALID token in a list of INVALID ones was accepted, and the next refused.";
        blockedBy("status-list/resource-server/invalid-entry", `An INVALID token of that list got ${other.summary}.`);
      }
      if (!isRefused(reply))
        blocked(`A good token got ${reply.summary}, which proves nothing. Make the server answer it with 2xx.`);
      broken("The one VALID token in a list of INVALID ones was refused.", {
        expected: "2xx",
        actual: reply.summary,
        cause: "Another entry may be read: the bit order may be reversed, or bits ignored.",
        proof: [proves(list.lastRequest, "its fetch of the list"), proves(reply, "the VALID token, refused")],
      });
    },
  },
  {
    id: "status-list/resource-server/entry-changes",
    title: "A resource server refuses a token once its entry changes",
    requirements: ["status-list:verifier-checks-exp", "status-list:verifier-heeds-status"],
    explainedBy: ["status-list/resource-server/invalid-entry"],
    run: refusesAfterChange,
  },
  {
    id: "status-list/resource-server/refresh-by-ttl",
    title: "A resource server fetches a list again once its ttl has passed",
    requirements: ["status-list:verifier-refreshes-by-ttl", "status-list:verifier-heeds-cache-control"],
    explainedBy: ["status-list/resource-server/entry-changes"],
    run: refreshesByTtl,
  },
  {
    id: "status-list/resource-server/parallel-requests",
    title: "A resource server refuses INVALID tokens that arrive together with VALID ones, while it fetches their list",
    requirements: ["status-list:verifier-heeds-status"],
    async run(context) {
      const server = await resourceServer(context);
      for (let round = 0; round < ROUNDS; round++) {
        const { list, indices } = mixedList(server);
        const tokens = await oneByOne(indices, async (idx) => ({ idx, token: await server.accessToken(list, idx) }));
        const answers = await atOnce(context, tokens, async ({ idx, token }) => ({
          idx,
          reply: await server.present(token),
        }));
        const wrong = answers.find(({ idx, reply }) => reply.ok && list.statuses.get(idx) === INVALID);
        if (!answers.some(({ reply }) => reply.ok))
          blocked(
            "No token was accepted when six came at the same time, not even a VALID one. Let the server take parallel requests.",
          );
        if (!wrong) continue;
        if ((await server.present(await server.accessToken(mixedList(server).list, wrong.idx))).ok) {
          blockedBy(
            "status-list/resource-server/invalid-entry",
            "The resource server accepts that INVALID token also when it comes alone.",
          );
        }
        broken(
          "The resource server accepted an INVALID token that came at the same time as others. It refuses one that comes alone.",
          {
            expected: "401",
            actual: wrong.reply.summary,
            cause: "Requests may pass while the list is being fetched, or get the answer that was meant for another.",
            proof: [proves(wrong.reply, "an INVALID token among others, accepted")],
          },
        );
      }
      return `In ${ROUNDS} rounds of tokens that came at the same time, every INVALID one was refused.`;
    },
  },
  {
    id: "status-list/resource-server/forged-list",
    title: "A resource server refuses a token whose list has a bad signature",
    requirements: ["status-list:verifier-checks-jwt-signature", "status-list:verifier-rejects-unknown"],
    run: (context) =>
      judgeEach(context, JWT_FORGERIES, ([how, forge]) =>
        distrustsList(context, {
          what: `a token whose list is ${how.replace(/^with/, "one with")}`,
          spoil: (list) => Object.assign(list, { forge }),
        }),
      ),
  },
  {
    id: "status-list/resource-server/other-list",
    title: "A resource server refuses a token whose list has another sub",
    requirements: ["status-list:verifier-compares-sub", "status-list:verifier-rejects-unknown"],
    run: (context) =>
      distrustsList(context, {
        what: "a token whose list has another list's sub",
        spoil: (list, { newList }) => Object.assign(list, { claims: { sub: newList().uri } }),
      }),
  },
  {
    id: "status-list/resource-server/expired-list",
    title: "A resource server refuses a token whose list has expired",
    requirements: ["status-list:verifier-checks-exp", "status-list:verifier-rejects-unknown"],
    run: (context) =>
      distrustsList(context, {
        what: "a token whose list expired an hour ago",
        spoil: (list) => Object.assign(list, { claims: { iat: nowInSeconds() - 4200, exp: nowInSeconds() - 3600 } }),
      }),
  },
  {
    id: "status-list/resource-server/index-out-of-range",
    title: "A resource server refuses a token whose index is outside its list",
    requirements: [
      "status-list:verifier-checks-index",
      "status-list:verifier-should-check-index",
      "status-list:verifier-rejects-unknown",
    ],
    run: (context) =>
      refusesToken(context, { what: "a token whose index is just past the end of its list", idx: LIST_SIZE }),
  },
  {
    id: "status-list/resource-server/malformed",
    title: "A resource server refuses a token whose reference or list is malformed",
    requirements: ["status-list:verifier-rejects-unknown"],
    explainedBy: [
      "status-list/resource-server/invalid-entry",
      "status-list/resource-server/forged-list",
      "status-list/resource-server/index-out-of-range",
    ],
    run: (context) => judgeEach(context, MALFORMED, (bad) => refusesToken(context, bad)),
  },
  {
    id: "status-list/resource-server/unavailable-list",
    title: "A resource server refuses a token whose list cannot be fetched",
    requirements: ["status-list:verifier-rejects-unknown"],
    // After a failed fetch, a server may stop asking the same host for a while.
    lease: "target",
    run: (context) =>
      refusesToken(context, {
        what: "a token whose list answers 404",
        spoil: (list) => Object.assign(list, { failWith: 404 }),
      }),
  },
];
