import { blocked, broken, type Context, type Fixture, neverArrived, skip } from "../../kit/index.ts";
import type { Step, Twist } from "./twist.ts";
import { type Visit, visit } from "./visit.ts";

function pathOf({ requests }: Visit): string {
  const steps = requests.map(({ method, url, status }) => `${method} ${new URL(url).pathname} (${status})`);
  return steps.join(", ") || "no request";
}

/** `circumstance` completes "The client did not fetch the resource". */
export function expectAccess(made: Visit, circumstance = "", cause?: string): Visit {
  const { ok, said } = made.claim();
  if (made.reached("access")) return made;
  if (!ok && !made.requests[0]) neverArrived(made.claim());
  broken(`The client did not fetch the resource${circumstance}${ok ? ", yet it reported success" : ""}.${said}`, {
    expected: "discovery, a token request, and the request again with the token",
    actual: pathOf(made),
    cause,
  });
}

export function plainVisit(context: Context): Promise<Visit> {
  return visit(context);
}

/** What every other case rests on: with nothing changed, the client gets the resource and says so. */
export async function control(context: Context): Promise<Visit> {
  const made = await context.use(plainVisit);
  const { ok, said } = made.claim();
  if (!made.reached("access")) {
    blocked("The client does not fetch a plain resource. See discovery/client/fetches-resource.");
  }
  return ok ? made : blocked(`The program fetched a plain resource, but reported failure.${said}`);
}

/** A case that several checks share. */
export function visitWith(twist: Twist): Fixture<Visit> {
  return async (context) => {
    await control(context);
    return visit(context, twist);
  };
}

/** A legal variation: the client must get through. */
export async function accepts(context: Context, twist: Twist, circumstance: string, cause?: string): Promise<Visit> {
  await control(context);
  return expectAccess(await visit(context, twist), ` ${circumstance}`, cause);
}

/** Doing nothing is a refusal only where the client came as far as the flaw, and then said that it had failed. */
export function confirmRefusal(made: Visit, ...flawedSteps: Step[]): void {
  const { ok, said } = made.claim();
  if (flawedSteps[0] && !made.reached(...flawedSteps)) blocked(`The client stopped before it met the flaw.${said}`);
  if (ok) blocked('The program reported success, but it had not fetched the resource. It must print {"ok": false}.');
}

/** `flaw` completes "The client asked for a token although". */
export function expectNoGrant({ grants }: Visit, flaw: string): void {
  if (!grants[0]) return;
  broken(`The client asked for a token although ${flaw}.`, {
    expected: "no request for a token or for authorization",
    actual: `a request to the ${grants[0].endpoint} endpoint of ${grants[0].issuer}`,
  });
}

/** The control for a twist that only a client which follows `resource_metadata` meets. */
export function followsHint(hint: Twist["hint"], where: string): Fixture<void> {
  return async (context) => {
    await control(context);
    const made = await visit(context, { hint });
    made.claim();
    if (made.reached("hinted metadata") && made.reached("access")) return;
    skip(`The client does not follow resource_metadata to ${where}, and need not.`);
  };
}
