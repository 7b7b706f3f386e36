import { attempt, blocked, type Context } from "../kit/index.ts";
import { type Answer, askAsClient, Visitor } from "./asking.ts";
import { tokensFor } from "./grants.ts";
import type { Observed, Presented } from "./observation.ts";
import { resourcesOf } from "./resources.ts";

/** Asks for a fresh token, with the scope that the resource at `url` needs. */
export type TokenSource = (url: string, resource: string | undefined) => Promise<Answer>;

/** The control of every refusal: the resource takes the token that is meant for it. */
export function requireAdmitted({ admitted, use, identifier, step }: Presented): void {
  if (admitted) return;
  const cure =
    use.status === 403
      ? "Set discovery.scope to the scope that it needs."
      : `Check that it trusts the issuer${step === "signIn hook" ? ", and that hooks.signIn asks for the resource that it is given" : ""}.`;
  blocked(`${use.url} answered ${use.summary} to a token for ${identifier} from the ${step}. ${cure}`);
}

/** The tokens that the resource took. It blocks where it took none. */
export async function requireSomeAdmitted(context: Context, url: string): Promise<Observed[]> {
  const tokens = await tokensFor(context, url);
  const admitted = tokens.filter((token) => token.admitted);
  if (admitted.length === 0) tokens.forEach(requireAdmitted);
  return admitted;
}

/** A check takes its user once, however many resources it visits. */
const visitors = new WeakMap<Context, Visitor>();

/** A grant whose tokens the resource takes. It may hold a user until the check ends. */
export async function tokenSource(context: Context, url: string): Promise<TokenSource> {
  const admitted = await requireSomeAdmitted(context, url);
  if (admitted.some(({ step }) => step === "client_credentials grant")) {
    return (scopeOf, resource) => askAsClient(context, scopeOf, resource);
  }
  // Every fixture that takes a user ends first, or it could wait for ever for the one that is held here.
  await Promise.all(resourcesOf(context).map((one) => attempt(() => tokensFor(context, one))));
  const visitor = visitors.get(context) ?? new Visitor(context, await context.user());
  visitors.set(context, visitor);
  return (scopeOf, resource) => visitor.signIn(scopeOf, resource);
}
