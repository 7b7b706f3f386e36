import { INVALID, VALID } from "../../../protocol/status-list/list.ts";
import { type Format, MEDIA_TYPES, TRAITS } from "../../../protocol/status-list/revisions.ts";
import { blocked, broken, type Context, type Fixture, isOutcome, skip } from "../../kit/index.ts";
import { revisionOf } from "../settings.ts";
import { describeAnswer, describeStatus } from "./answer.ts";
import { type Lookup, lookUp } from "./case.ts";
import { type Formats, SIZE, uniformList } from "./tokens.ts";

/** A VALID and an INVALID entry in sound lists. The second is tried only if the first was read. */
interface Trial {
  formats: Formats;
  valid: Lookup;
  invalid?: Lookup;
}

async function tryFormats(context: Context, formats: Formats): Promise<Trial> {
  const valid = await lookUp(context, formats);
  if (valid.status !== VALID) return { formats, valid };
  return { formats, valid, invalid: await lookUp(context, formats, { statuses: uniformList(1, SIZE, INVALID) }) };
}

const trials: Record<Format, Fixture<Trial>> = {
  jwt: (context) => tryFormats(context, { token: "jwt", list: "jwt" }),
  async cwt(context) {
    const trial = await tryFormats(context, { token: "cwt", list: "cwt" });
    // Section 13.9: formats may be mixed, so a program may read a list in CWT for a token in JWT only.
    const tokenUnread = trial.valid.status === undefined && trial.valid.requests.length === 0;
    return tokenUnread ? tryFormats(context, { token: "jwt", list: "cwt" }) : trial;
  },
};

export function asksFor({ gets }: Lookup, format: Format): boolean {
  const ranges = gets.flatMap(({ headers }) => (headers.get("accept") ?? "").toLowerCase().split(","));
  return ranges.some((range) => range.trim().startsWith(MEDIA_TYPES[format]) && !/;\s*q=0(\.0*)?\s*$/.test(range));
}

/** Section 13.9: one format is enough. */
async function isLeftOut(context: Context, { formats, valid }: Trial): Promise<boolean> {
  if (valid.status !== undefined || asksFor(valid, formats.list)) return false;
  if (formats.list === "cwt") return true;
  if (!TRAITS[revisionOf(context)].formats.includes("cwt")) return false;
  return (await context.use(trials.cwt)).valid.status === VALID;
}

function requireFetch(lookup: Lookup): void {
  if (lookup.gets.length > 0) return;
  const [other] = lookup.requests;
  if (other || lookup.status !== undefined) {
    broken("The program answered without a GET of the list.", {
      expected: "a GET of the uri in the token",
      actual: `${other ? `a ${other.method} request` : "no request"}, and ${describeAnswer(lookup)}`,
    });
  }
  blocked(
    `The program never asked for a sound token's list, and gave ${describeAnswer(lookup)}. ` +
      "Make it trust the CA in SSL_CERT_FILE and the keys in its input, and name its revision with --draft.",
  );
}

/** Ends the check unless the program tells VALID from INVALID in this format. */
export async function readsStatus(context: Context, format: Format): Promise<Trial> {
  const trial = await context.use(trials[format]);
  const { valid, invalid } = trial;
  if (await isLeftOut(context, trial)) skip(`The program neither reads nor asks for lists in ${format.toUpperCase()}.`);
  requireFetch(valid);
  if (!invalid) {
    broken("The program did not read a VALID entry of a sound list as VALID.", {
      expected: describeStatus(VALID),
      actual: describeAnswer(valid),
    });
  }
  requireFetch(invalid);
  // To refuse a revoked token is as good as to name its status.
  if ((invalid.status ?? INVALID) !== INVALID) {
    broken("The program misread the entry of a revoked token.", {
      expected: describeStatus(INVALID),
      actual: describeAnswer(invalid),
    });
  }
  return trial;
}

const controls: Record<Format, Fixture<Trial>> = {
  jwt: (context) => readsStatus(context, "jwt"),
  cwt: (context) => readsStatus(context, "cwt"),
};

/** The control of every other case: in this format, or else in the first that the program reads. */
export async function control(context: Context, format?: Format): Promise<Trial> {
  try {
    return await context.use(controls[format ?? "jwt"]);
  } catch (error) {
    if (format || !isOutcome(error, "skip")) throw error;
    return context.use(controls.cwt);
  }
}

/** The control's formats, for a program that declares the feature. */
export async function controlWith(context: Context, feature: "cache" | "history"): Promise<Formats> {
  const { formats, valid } = await control(context);
  if (!valid.features.includes(feature)) skip(`The program's answer does not have "${feature}" in its features.`);
  return formats;
}
