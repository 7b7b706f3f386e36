import { mockKey } from "../../../mocks/net/mock-keys.ts";
import { nowInSeconds } from "../../../protocol/jwt.ts";
import { INVALID, SUSPENDED, VALID } from "../../../protocol/status-list/list.ts";
import { blocked, broken } from "../../kit/index.ts";
import { verifier } from "../verifier/requirements.ts";
import { refreshesByTtl, refusesAfterChange } from "./changes.ts";
import { LIST_SIZE, type MockList } from "./mock-issuer.ts";
import { checksOf, expectRefusal, IDX, isRefusal, type Session, type Trial } from "./session.ts";

/** A trial that differs from the control in one thing about the list. */
function refuses(what: string, spoil: (list: MockList, session: Session) => unknown, idx = IDX): Trial["run"] {
  return async (session) => {
    const list = session.newList();
    await spoil(list, session);
    return expectRefusal(session, list, idx, what);
  };
}

/** Every entry has the status, so that a server which reads the wrong one still gets the right answer. */
function fill({ statuses }: MockList, status: number): void {
  for (let idx = 0; idx < statuses.size; idx++) statuses.set(idx, status);
}

export const resourceServerChecks = checksOf([
  {
    name: "invalid-entry",
    title: "A resource server refuses a token whose entry is INVALID",
    requirements: [verifier.verifierFetchesList, verifier.verifierHeedsStatus],
    run: refuses("whose entry is INVALID", (list) => fill(list, INVALID)),
  },
  {
    name: "suspended-entry",
    title: "A resource server refuses a token whose entry is SUSPENDED",
    requirements: [verifier.verifierHeedsStatus],
    run: refuses("whose entry is SUSPENDED", (list) => fill(list, SUSPENDED)),
  },
  {
    name: "own-entry",
    title: "A resource server reads the token's own entry, and no other",
    requirements: [verifier.verifierReadsEntry],
    async run(session) {
      const list = session.newList();
      fill(list, INVALID);
      list.statuses.set(IDX, VALID);
      const reply = await session.present(await session.accessToken(list, IDX));
      if (reply.ok) return "The one VALID token in a list of INVALID ones was accepted.";
      if (!isRefusal(reply)) blocked(`A good token got ${reply.summary}, which proves nothing. Repair the server.`);
      broken("The one VALID token in a list of INVALID ones was refused.", {
        expected: "2xx",
        actual: reply.summary,
        cause: "Another entry is read: the bit order may be reversed, or bits ignored.",
      });
    },
  },
  {
    name: "entry-changes",
    title: "A resource server refuses a token once its entry changes",
    requirements: [verifier.verifierChecksExp, verifier.verifierHeedsStatus],
    restsOn: "invalid-entry",
    run: refusesAfterChange,
  },
  {
    name: "refresh-by-ttl",
    title: "A resource server fetches a list again once its ttl has passed",
    requirements: [verifier.verifierRefreshesByTtl, verifier.verifierHeedsCacheControl],
    restsOn: "entry-changes",
    run: refreshesByTtl,
  },
  {
    name: "forged-list",
    title: "A resource server refuses a token whose list has a bad signature",
    requirements: [verifier.verifierChecksJwtSignature],
    run: refuses("whose list is signed by a stranger", async (list, { key }) => {
      const rsa = key.key.asymmetricKeyType === "rsa";
      const stranger = await mockKey("status stranger", rsa ? "RS256" : "ES256");
      list.key = { ...stranger, kid: key.kid, alg: rsa ? key.alg : stranger.alg };
    }),
  },
  {
    name: "other-list",
    title: "A resource server refuses a token whose list has another sub",
    requirements: [verifier.verifierComparesSub],
    run: refuses("whose list has another list's sub", (list, { newList }) => {
      list.claims = { sub: newList().uri };
    }),
  },
  {
    name: "expired-list",
    title: "A resource server refuses a token whose list has expired",
    requirements: [verifier.verifierChecksExp],
    run: refuses("whose list expired an hour ago", (list) => {
      list.claims = { iat: nowInSeconds() - 4200, exp: nowInSeconds() - 3600 };
    }),
  },
  {
    name: "index-out-of-range",
    title: "A resource server refuses a token whose index is outside its list",
    requirements: [verifier.verifierChecksIndex, verifier.verifierRejectsUnknown],
    run: refuses("whose index is just past the end of its list", () => undefined, LIST_SIZE),
  },
  {
    name: "unavailable-list",
    title: "A resource server refuses a token whose list cannot be fetched",
    requirements: [verifier.verifierRejectsUnknown],
    run: refuses("whose list answers 404", (list) => {
      list.failWith = 404;
    }),
  },
]);
