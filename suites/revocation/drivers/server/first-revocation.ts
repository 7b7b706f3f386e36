import { SUBJECT_FORMATS, type SubjectFormat } from "../../../../protocol/subject-identifier.ts";
import type { SignedIn } from "../../../harness/oauth/sign-in.ts";
import { nameOf } from "../../../harness/target/user-field.ts";
import { blocked, type Context, type Reply, type User } from "../../../kit/index.ts";
import { Setbacks } from "../../setbacks.ts";
import { settingsOf } from "../../settings.ts";
import { credentialOf } from "./credential.ts";
import { revocationEndpoint, settleSeconds } from "./endpoint.ts";
import { type Holdings, holdingsOf } from "./held-tokens.ts";
import type { Probe } from "./probe.ts";
import { type Dialect, sendRevocation } from "./request.ts";
import { sessionProbe } from "./session-probes.ts";
import { enter, persist } from "./sign-in.ts";
import { subjectOf } from "./subjects.ts";
import { accessProbe, refreshProbe } from "./token-probes.ts";
import { type Aftermath, casualties, outlast, stillAlive } from "./watch.ts";

export type Witness = (context: Context, signedIn: SignedIn) => Probe | undefined;

/** What one good request did to a user who held everything, while a bystander looked on. */
export interface FirstRevocation extends Aftermath {
  dialect: Dialect;
  reply: Reply;
  holdings: Holdings;
  /** The seconds that it took to show in the witnesses; 0 if it was done when the answer came. */
  lag: number;
  /** What the bystander held, and what of it was lost. */
  bystander: { probes: Probe[]; lost: Probe[] };
  /** The ways in which a revocation shows on this server, cheapest first. */
  witnesses: Witness[];
  /** Of the checks that build on it. */
  setbacks: Record<"signIn" | "control", Setbacks>;
}

function candidateFormats(context: Context, user: User): SubjectFormat[] {
  const formats = (settingsOf(context).formats ?? SUBJECT_FORMATS).filter((format) => subjectOf(context, user, format));
  const cure = 'Give each user "email", "id" or "sub" (with idp.issuer), as revocation.formats needs.';
  return formats[0]
    ? formats
    : blocked(`The target file cannot name ${nameOf(user)} in a format that the server has. ${cure}`);
}

/** Ways to look at the kinds of thing of which none survived. */
function witnessesOf({ probes, accessWay, sessionWays }: Holdings, survivors: Probe[]): Witness[] {
  const died = (kind: Probe["kind"]): boolean =>
    probes.some((probe) => probe.kind === kind) && !survivors.some((probe) => probe.kind === kind);
  const [sessionWay] = sessionWays.values();
  const witnesses: [Probe["kind"], Witness][] = [
    ["refresh token", refreshProbe],
    ["access token", (context, signedIn) => accessProbe(context, signedIn, accessWay)],
    ["session", (context, signedIn) => sessionProbe(context, signedIn, sessionWay)],
  ];
  return witnesses.filter(([kind]) => died(kind)).map(([, witness]) => witness);
}

/** Long enough for a revocation that is as slow as the first one was to show. */
export function watchSeconds(context: Context, lag: number): number {
  return lag === 0 ? 0 : Math.min(settleSeconds(context), 2 * lag + 0.25);
}

/** The refresh token gets a sign-in of its own, because a refresh may end an access token. */
async function bystanderProbes(context: Context, user: User, holdings: Holdings): Promise<Probe[]> {
  const alive = await persist(context, async () => {
    const probes: Probe[] = [];
    let signedIn: SignedIn | undefined;
    for (const witness of witnessesOf(holdings, [])) {
      signedIn ??= await enter(context, user);
      const probe = witness(context, signedIn);
      if (probe) probes.push(probe);
      if (probe?.kind === "refresh token") signedIn = undefined;
    }
    const found = await stillAlive(probes);
    return found[0] && found;
  });
  return alive ?? blocked(`After signing in, ${nameOf(user)} holds nothing that works. Check that account.`);
}

/** A request that is accepted and does nothing costs the whole deadline. */
const IDLE_REQUESTS = 3;

type Attempt = Pick<FirstRevocation, "dialect" | "reply" | "survivors" | "delays">;

/**
 * It tries formats until one is accepted and has an effect. If none has, it tries the body member of the
 * early revisions, so that a server with that one defect is still judged on all the rest.
 */
export async function firstRevocation(context: Context): Promise<FirstRevocation> {
  const endpoint = revocationEndpoint(context);
  const credential = credentialOf(context, settingsOf(context).auth ?? {}, endpoint, "revocation.auth");
  const [subject, bystander] = await context.twoUsers();
  const formats = candidateFormats(context, subject);
  const holdings = await holdingsOf(context, subject);
  const probes = await bystanderProbes(context, bystander, holdings);

  let best: Attempt | undefined;
  for (const member of ["sub_id", "subject"]) {
    let idle = 0;
    for (const format of formats) {
      const dialect: Dialect = { endpoint, credential, format, member };
      const reply = await sendRevocation(context, dialect, subject);
      const effect = reply.ok
        ? await outlast(context, holdings.probes)
        : { survivors: holdings.probes, delays: new Map() };
      const worked = effect.survivors.length < holdings.probes.length;
      if (worked || !best || (reply.ok && !best.reply.ok)) best = { dialect, reply, ...effect };
      if (worked || [401, 403, 405].includes(reply.status)) return conclude(context, best, holdings, probes);
      if (reply.ok && ++idle === IDLE_REQUESTS) break;
    }
  }
  return conclude(context, best as Attempt, holdings, probes);
}

async function conclude(
  context: Context,
  attempt: Attempt,
  holdings: Holdings,
  probes: Probe[],
): Promise<FirstRevocation> {
  const { reply, delays } = attempt;
  const refreshSurvived = attempt.survivors.some(({ kind }) => kind === "refresh token");
  const reserve = reply.ok && !refreshSurvived ? (await outlast(context, holdings.reserve())).survivors : [];
  const survivors = [...attempt.survivors, ...reserve];
  const slowest = (counts: (probe: Probe) => boolean): number =>
    Math.max(0, ...[...delays].map(([probe, delay]) => (counts(probe) ? delay : 0)));
  const lost = reply.ok
    ? await casualties(
        context,
        probes,
        watchSeconds(
          context,
          slowest(() => true),
        ),
      )
    : [];
  // Where refresh tokens show a revocation, no check waits for an access token to leave some cache.
  const byRefresh =
    holdings.probes.some(({ kind }) => kind === "refresh token") &&
    !survivors.some(({ kind }) => kind === "refresh token");
  const lag = slowest(({ kind }) => !byRefresh || kind !== "access token");
  return {
    ...attempt,
    survivors,
    lag,
    holdings,
    bystander: { probes, lost },
    witnesses: witnessesOf(holdings, survivors),
    setbacks: { signIn: new Setbacks(), control: new Setbacks() },
  };
}

const CURES: Record<number, string> = {
  400: "Check revocation.formats, and the users' identifiers.",
  401: "Check revocation.auth, and that the server knows idp.issuer, idp.clientId and the key.",
  403: "Give the credential in revocation.auth the right to revoke.",
  404: "Check revocation.endpoint, and that the users exist under these identifiers.",
};

/** The first revocation, for a check that needs the server to have accepted it. */
export async function acceptedRevocation(context: Context): Promise<FirstRevocation> {
  const first = await context.use(firstRevocation);
  const { reply } = first;
  if (!reply.ok)
    blocked(
      `The server answered a good revocation request with ${reply.summary}. ${CURES[reply.status] ?? "Make it accept one."}`,
    );
  return first;
}
