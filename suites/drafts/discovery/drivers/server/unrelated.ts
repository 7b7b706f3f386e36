import { blockedBy, type Context, orNothing, sharedBy } from "../../../../kit/index.ts";
import { resourcesOf } from "../server.ts";
import { otherIdentifiers } from "./identifier.ts";
import { tokenSource } from "./token-source.ts";
import { areAlike, audienceOf, type Observed, observeAudience } from "./tokens.ts";

/** It is sent as a parameter, and never called. */
export const UNRELATED = "https://unrelated.example.test/api";

export const tokenForUnrelated = sharedBy(async (context, url): Promise<Observed | undefined> => {
  const answer = await (await tokenSource(context, url))(url, UNRELATED);
  return answer.accessToken && answer.step !== "signIn hook"
    ? observeAudience(context, url, UNRELATED, answer)
    : undefined;
});

/** With one resource, only a request for one that does not exist shows whether the server reads the parameter at all. */
export async function ignoresResource(context: Context, own: Observed): Promise<boolean> {
  if ((await otherIdentifiers(context, own.identifier))[0]) return false;
  const unrelated = await orNothing(tokenForUnrelated(context, resourcesOf(context)[0] ?? ""));
  return unrelated !== undefined && audienceOf(own) !== undefined && areAlike(own, unrelated);
}

/** For a check that would pass on any server which gives every token one audience. */
export async function requireResourceRead(context: Context, own: Observed): Promise<void> {
  const checks = ["discovery/audience/jwt", "discovery/audience/introspection", "discovery/indicator/unknown"];
  const unrelated = audienceOf(own)
    ? undefined
    : await orNothing(tokenForUnrelated(context, resourcesOf(context)[0] ?? ""));
  if (unrelated?.accepted && unrelated.use.ok) {
    blockedBy(
      [...checks, "discovery/audience/other-resource"],
      `No audience can be seen, and ${unrelated.use.url} takes a token for ${UNRELATED}. So nothing shows that the server reads resource.`,
    );
  }
  if (!(await ignoresResource(context, own))) return;
  blockedBy(
    checks,
    `A token for ${UNRELATED} has the same audience as one for ${own.identifier}, so the server seems to ignore resource.`,
  );
}
