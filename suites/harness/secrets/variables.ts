import { parseClientBasic } from "../../../protocol/basic-auth.ts";
import { PLACEHOLDER, textsOf, wordBefore } from "../../../reports/curl.ts";
import type { Exchange } from "../../../reports/report.ts";
import { type GivenValue, givenValues, variableOf } from "../target/given-values.ts";
import type { Target } from "../target/target.ts";
import type { Secrets } from "./secrets.ts";

type Variable = NonNullable<Exchange["variables"]>[number];

/** What each placeholder of the redacted text has taken the place of, as far as that can be told. */
function replaced(original: string, parts: string[]): (string | undefined)[] {
  let from = original.startsWith(parts[0] ?? "") ? (parts[0] ?? "").length : -1;
  return parts.flatMap((_, at) => {
    if (at % 2 === 0) return [];
    const next = (parts[at + 1] ?? "").slice(0, 40).replace(/… \[cut.*/, "");
    const end =
      from < 0 ? -1 : next === "" && at === parts.length - 2 ? original.length : original.indexOf(next, from + 1);
    const value = end < 0 ? undefined : original.slice(from, end);
    from = end < 0 ? -1 : end + (parts[at + 1] ?? "").length;
    return [value];
  });
}

function formDecoded(text: string): string {
  return new URLSearchParams(`a=${text.replaceAll("&", "%26")}`).get("a") ?? text;
}

/** Gives each distinct secret in the requests of a report one name, and says where it came from. */
export class Variables {
  readonly #secrets: Secrets;
  readonly #given: GivenValue[];
  readonly #byValue = new Map<unknown, Variable>();

  constructor(secrets: Secrets, target: Target) {
    this.#secrets = secrets;
    this.#given = givenValues(target).filter(({ isSecret }) => isSecret);
  }

  /** The redacted exchange, with the variables of its request. */
  addedTo(redacted: Exchange, { request }: Exchange, redact: (text: string) => string): Exchange {
    const originals = textsOf(request);
    const variables = textsOf(redacted.request).flatMap((text, place) => {
      const parts = text.split(PLACEHOLDER);
      return replaced(originals[place] ?? "", parts).map((value, at) => {
        const known =
          this.#byValue.get(value && formDecoded(value)) ??
          this.#variable(parts[2 * at + 1] ?? "", parts[2 * at] ?? "", value ?? "");
        this.#byValue.set(value ? formDecoded(value) : Symbol(), known);
        return { ...known, origin: redact(known.origin) };
      });
    });
    return variables[0] ? { ...redacted, variables } : redacted;
  }

  #variable(placeholder: string, before: string, value: string): Variable {
    const jwt = /\d+/.exec(placeholder)?.[0];
    const name = jwt ? `OAUTH_JWT_${jwt}` : `OAUTH_${wordBefore(before)}_${this.#byValue.size + 1}`;
    const forms = [value, formDecoded(value)];
    const given = this.#given.find((one) => forms.includes(one.value as string));
    if (given)
      return {
        name: variableOf(given),
        origin: `${given.path.join(".")} of the target file`,
        setting: given.path.join("."),
      };
    const basic = parseClientBasic(`Basic ${value}`);
    const setting = this.#given.find((one) => basic && one.value === basic.secret)?.path.join(".");
    if (setting) return { name, origin: `"${basic?.id}:" and ${setting} of the target file, in Base64`, setting };
    const origin = forms.map((form) => this.#secrets.originOf(form)).find(Boolean);
    if (origin) return { name, origin: `from ${origin}` };
    return {
      name,
      origin: jwt
        ? "made by the run, with the header and the claims that are shown"
        : "made by the run, or read from a page",
    };
  }
}
