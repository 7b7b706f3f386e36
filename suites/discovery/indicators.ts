import { attempt, blocked, type Context, given, Outcome, orEnd, sharedBy, skip, successes } from "../kit/index.ts";
import { type Answer, askAsClient, hasSignInHook, type Indicator, refresh, type Step, Visitor } from "./asking.ts";
import { neighboursOf, requireBound } from "./audience.ts";
import { tokensFor } from "./grants.ts";
import { identifierOf, otherIdentifiers } from "./identifier.ts";
import { type Observed, observeAudience } from "./observation.ts";
import { isDraft01, resourcesOf } from "./resources.ts";

export type Kind = "unknown" | "relative" | "fragment" | "several";

/** A request that was right but for its `resource`. */
export interface Trial {
  value: Indicator;
  answer: Answer;
  /** Where a token came of it, tried at the real resource. */
  token?: Observed;
}

export interface Baseline {
  url: string;
  identifier: string;
  /** The controls: with the right `resource`, each of these gave a token. */
  steps: Step[];
  /** Those whose token was not bound to it even then, and why. */
  unbound: Map<Step, Outcome>;
}

async function baselineAt(context: Context, url: string): Promise<Baseline> {
  const tokens = (await tokensFor(context, url)).filter(({ step }) => step !== "signIn hook");
  if (tokens.length === 0) skip("The only tokens come from hooks.signIn, whose requests cannot be varied.");
  const identifier = await identifierOf(context, url);
  // Every resource's tokens count: a server that ignores the parameter is right by chance for its default resource.
  const unbound = new Map<Step, Outcome>();
  for (const token of (await neighboursOf(context, identifier)).tokens) {
    const result = await attempt(() => given(() => requireBound(context, token)));
    if (result instanceof Outcome) unbound.set(token.step, result);
  }
  return { url, identifier, steps: tokens.map(({ step }) => step), unbound };
}

/** The first resource for which a token can be had. */
export async function baseline(context: Context): Promise<Baseline> {
  const found = await Promise.all(resourcesOf(context).map((url) => attempt(() => baselineAt(context, url))));
  return successes(found)[0] ?? orEnd<Baseline>(found[0] as Outcome);
}

async function indicatorOf(context: Context, kind: Kind, identifier: string): Promise<Indicator> {
  if (kind === "unknown") return `https://unknown-${context.random.word()}.example.test/api`;
  if (kind === "relative") return new URL(identifier).pathname;
  if (kind === "fragment") return `${identifier}#part`;
  return [identifier, ...(await otherIdentifiers(context, identifier)).slice(0, 1)];
}

const sharedTrials = sharedBy(async (context, kind): Promise<Trial[]> => {
  const { url, identifier, steps } = await baseline(context);
  const value = await indicatorOf(context, kind as Kind, identifier);
  const trials: Trial[] = [];
  const note = async (answer: Answer): Promise<void> => {
    const token =
      answer.accessToken && kind === "unknown" ? await observeAudience(context, url, String(value), answer) : undefined;
    trials.push({ value, answer, token });
  };
  if (steps.includes("client_credentials grant")) await note(await askAsClient(context, url, value));
  const byCode = steps.includes("authorization_code grant");
  if (!byCode && !steps.includes("refresh_token grant")) return trials;
  const visitor = new Visitor(context, await context.user());
  if (byCode && !hasSignInHook(context)) {
    await note(await visitor.codeFlow(url, value));
    await note(await visitor.codeFlow(url, identifier, value));
  }
  if (steps.includes("refresh_token grant")) {
    // A fresh one, since a server may have spent the last on a request that it then refused.
    const { refreshToken } = await visitor.signIn(url, identifier);
    await note(
      await refresh(
        context,
        url,
        refreshToken ?? blocked("A second sign-in gave no refresh token. Let the client have several."),
        value,
      ),
    );
  }
  return trials;
});

/** The value of that kind, sent at every step of every grant that the target has. */
export function trialsOf(context: Context, kind: Kind): Promise<Trial[]> {
  return sharedTrials(context, kind);
}

/** Of the kinds that the revision speaks of, the trials that gave no token. */
export async function refusedTrials(context: Context): Promise<Trial[]> {
  const kinds: Kind[] = isDraft01(context) ? ["unknown"] : ["unknown", "relative", "fragment", "several"];
  const trials = (await Promise.all(kinds.map((kind) => trialsOf(context, kind)))).flat();
  const refused = trials.filter(({ answer }) => !answer.accessToken);
  return refused[0] ? refused : skip("The server refused no resource value.");
}
