import { createHash } from "node:crypto";
import { isExampleName } from "../../../protocol/address.ts";
import { isObject, isText } from "../../../protocol/json.ts";
import { decodeIfJwt, isMac, isSignedBy } from "../../../protocol/jwt.ts";
import { type SigningKey, verificationKey } from "../../../protocol/keys.ts";
import { isHttpUrl } from "../../../protocol/well-known.ts";
import type { Exchange } from "../../../reports/report.ts";
import { quoted } from "../../../reports/shell.ts";
import { Secrets } from "../../harness/secrets/secrets.ts";
import { isEveryday } from "../../harness/secrets/words.ts";
import { type GivenValue, givenValues, variableOf } from "../../harness/target/given-values.ts";
import type { Target } from "../../harness/target/target.ts";

/** Why a script cannot do what the run did. It completes "The check". */
export class Unscriptable extends Error {}

/** A value that will be another when the script runs. */
interface Source {
  text: string;
  /** The shell's word for it, without quotes. Its first use defines it. */
  use(): string;
  /** It is too short to be told within a longer text. */
  isWhole?: boolean;
}

/** Text, and between each two what the shell is to put there. */
type Parts = string[];

const SHORTEST = 8;
const JWT = /ey[\w-]{8,}\.[\w-]+\.[\w-]*/g;
const YEAR = 365 * 86_400;

function urlEncoded(text: string): string {
  return String(new URLSearchParams({ a: text })).slice(2);
}

function once(make: () => string): () => string {
  let made: string | undefined;
  return () => {
    made ??= make();
    return made;
  };
}

function splitBy(parts: Parts, pattern: string | RegExp, put: (found: string) => string | undefined): Parts {
  return parts.flatMap((part, at) => {
    if (at % 2 === 1) return [part];
    if (typeof pattern === "string")
      return part.split(pattern).flatMap((text, place) => (place === 0 ? [text] : [put(pattern) ?? "", text]));
    const result: Parts = [];
    let copied = 0;
    for (const { 0: found, index } of part.matchAll(pattern)) {
      const word = put(found);
      if (word === undefined) continue;
      result.push(part.slice(copied, index), word);
      copied = index + found.length;
    }
    return [...result, part.slice(copied)];
  });
}

/** Turns the texts of a run's requests into words of a script that gets or makes each secret and one-use value anew. */
export class ScriptValues {
  /** The lines that read the target file's values, which come first. */
  readonly settings: string[] = [];
  /** The lines that define what the latest words use. */
  pending: string[] = [];
  /** The time of the request whose texts are being turned, in seconds. */
  now = 0;
  readonly given: GivenValue[];
  readonly #sources = new Map<string, Source>();
  /** Only real ones: a credential that the run made up may stand in a script. */
  readonly #secrets = new Secrets();
  readonly #shown: string;
  /** For each value from an answer: how to get it from the latest that had it. */
  readonly #uses = new Map<string, () => string>();
  readonly #signers = new Map<string, GivenValue>();
  readonly #names = new Map<unknown, string>();
  #count = 0;

  constructor(target: Target) {
    this.given = givenValues(target);
    this.#shown = JSON.stringify(target.shown);
    for (const secret of target.secrets) this.#secrets.add(secret);
    for (const given of this.given) {
      const { value, isSecret } = given;
      if (isObject(value)) this.#add(String(value.kid), () => this.define("KID", `kid "${this.setting(given)}"`));
      if (typeof value !== "string") continue;
      if (isSecret) this.#add(value, () => this.setting(given), [1]);
      else if (isHttpUrl(value) && !isExampleName(new URL(value).hostname) && !given.path.includes("redirectUri")) {
        // A path that was drawn at random is another at the next start of the server.
        if (/[\w-]{22}/.test(new URL(value).pathname) && /\d/.test(new URL(value).pathname))
          this.#add(value, () => this.setting(given), []);
        this.#add(new URL(value).origin, () => this.define("ORIGIN", `origin "${this.setting(given)}"`), []);
      }
    }
  }

  /** The variable for a value of the target file. One that is no secret has the run's value as its default. */
  setting(given: GivenValue): string {
    const name = variableOf(given);
    const usual = given.isSecret ? [] : [quoted(String(given.value))];
    const line = `${name}=$(${["tool setting", name, quoted(given.path.join(".")), ...usual].join(" ")})`;
    if (!this.settings.includes(line)) this.settings.push(line);
    return `\${${name}}`;
  }

  /** A variable for what a tool prints. The same call gives the same one, unless it `isFresh`. */
  define(name: string, call: string, isFresh = false): string {
    const known = isFresh ? undefined : this.#names.get(call);
    if (known) return known;
    const variable = `${name
      .replace(/\W/g, "_")
      .toUpperCase()
      .replace(/^(?=\d|$)/, "VALUE")}_${++this.#count}`;
    this.pending.push(`${variable}=$(tool ${call})`);
    this.#names.set(call, `\${${variable}}`);
    return `\${${variable}}`;
  }

  /** Of an answer. `used` hears each time that a word needs it. */
  addAnswer(step: number, values: Map<string, string | number>, sent: string, used: () => void, command = ""): void {
    for (const [place, value] of values) {
      const name = place.split("/").findLast((part) => /\D/.test(part)) ?? "";
      const use = (): string => {
        used();
        // A refresh that is refused leaves its token as the latest.
        const [own = ""] =
          name === "refresh_token" ? (command.match(/ refresh_token=("\$\{\w+\}")/)?.slice(1) ?? []) : [];
        return this.define(name, `take ${step} ${quoted(place)} ${own}`.trim());
      };

      if (typeof value === "number") {
        // The name is the server's text, and will stand within double quotes.
        if (/^(?!(iat|exp|nbf|status)$)\w+$/.test(name))
          this.#add(`"${name}":${value}`, () => `\\"${name}\\":${use()}`);
      } else if (
        value.length >= SHORTEST &&
        !this.#shown.includes(value) &&
        (this.#uses.has(value) || !sent.includes(value))
      )
        this.#addAnswered(value, use);
      else if (/^(handle|cookie|input)/.test(place.replace("json/", "")) && value && !sent.includes(value))
        this.#add(value, use);
    }
  }

  learn(exchange: Exchange): void {
    this.#secrets.learnFrom({ ...exchange, request: { method: "", url: "", headers: {} } });
  }

  /** A value that the run drew at random, and that must not be used twice. */
  addRandom(name: string, text: string): void {
    this.#add(
      text,
      once(() => this.define(name, "random", true)),
      [],
    );
  }

  /** Finds which key of the target file signed each JWT in the text. */
  async findSigners(text: string): Promise<void> {
    const keys = this.given.filter(({ value }) => isObject(value));
    for (const compact of new Set(text.match(JWT))) {
      const jwt = decodeIfJwt(compact);
      for (const given of jwt && !this.#signers.has(compact) ? keys : []) {
        const { key } = verificationKey(given.value as SigningKey);
        if (jwt && (await isSignedBy(jwt, [{ key }]))) this.#signers.set(compact, this.#signers.get(compact) ?? given);
      }
    }
  }

  /** The text as one word of the shell. */
  word(text: string, prefix = ""): string {
    const whole = this.#sources.get(text);
    let parts: Parts = whole ? ["", whole.use(), ""] : splitBy([text], JWT, (jwt) => this.#jwt(jwt));
    const within = [...this.#sources.values()].filter((source) => !source.isWhole && text.includes(source.text));
    for (const source of within.sort((a, b) => b.text.length - a.text.length))
      parts = splitBy(
        parts,
        source.text.startsWith('"')
          ? new RegExp(`${source.text.replace(/[^\w":]/g, "\\$&")}(?![\\d.])`, "g")
          : source.text,
        source.use,
      );
    parts = splitBy(parts, /(?<=[":=])[^"&;:=\s]{1,7}(?=["&;]|$)/g, (found) =>
      /^\s*\{/.test(text) || text.includes("=") ? this.#sources.get(found)?.use() : undefined,
    );
    parts = splitBy(parts, /(?<![\w.-])\d{10}(?![\w-])/g, (found) => this.#time(Number(found)));
    parts = splitBy(parts, /(\w)\1{199,}/g, (found) => this.define("PADDING", `repeat ${found[0]} ${found.length}`));
    if (parts.some((part, at) => at % 2 === 0 && this.#secrets.strip(part, this.#shown) !== part))
      throw new Unscriptable("sends a secret in a form that a script cannot make");
    if (/[\0\ufffd]/.test(text)) throw new Unscriptable("sends bytes that a shell cannot hold");
    parts[0] = prefix + parts[0];
    return parts.map((part, at) => (at % 2 === 1 ? `"${part}"` : part && quoted(part))).join("") || "''";
  }

  /** The latest answer that has a value gives it, so that one sign-in does not depend on another. */
  #addAnswered(text: string, use: () => string): void {
    const isKnown = this.#uses.has(text);
    this.#uses.set(text, use);
    if (!isKnown) this.#add(text, () => (this.#uses.get(text) ?? use)(), [1, 6]);
  }

  /** With the forms that a request may have it in. `cuts` are how many characters a spoilt one may lack. */
  #add(text: string, use: () => string, cuts?: number[]): void {
    const add = (form: string, useForm: () => string): void => {
      if (!this.#sources.has(form))
        this.#sources.set(form, { text: form, use: useForm, isWhole: text.length < SHORTEST || isEveryday(text) });
    };
    add(text, use);
    if (!cuts) return;
    add(urlEncoded(text), () => this.define("ENCODED", `urlencode "${use()}"`));
    add(createHash("sha256").update(text).digest("base64url"), () => this.define("HASH", `sha256 "${use()}"`));
    for (const cut of text.length >= 20 && !text.includes("/") ? cuts : [])
      add(text.slice(0, -cut), () => use().replace(/\}$/, `%${"?".repeat(cut)}}`));
  }

  #time(seconds: number): string | undefined {
    const offset = Math.round(seconds - Math.floor(this.now));
    return Math.abs(offset) > 20 * YEAR ? undefined : `$(($(date +%s) ${offset < 0 ? "-" : "+"} ${Math.abs(offset)}))`;
  }

  /** One that the run made is made again: with the same key, with a stranger's, or with the signature of another. */
  #jwt(compact: string): string | undefined {
    const jwt = decodeIfJwt(compact);
    if (this.#sources.has(compact) || !jwt) return this.#sources.get(compact)?.use();
    const { header, claims } = jwt;
    const [headerText = "", claimsText = ""] = compact.split(".").map((part) => String(Buffer.from(part, "base64url")));
    const signature = compact.slice(compact.lastIndexOf("."));
    const signer = this.#signers.get(compact);
    if (header.x5c && !signer) throw new Unscriptable("makes a certificate");
    if (isMac(header.alg) && !signer) throw new Unscriptable("makes a MAC with a key of its own");
    const lender = signature.length > 1 && [...this.#sources.values()].find(({ text }) => text.endsWith(signature));
    const key = signer
      ? this.setting(signer)
      : lender || signature === "."
        ? ""
        : this.define("KEY", `key ${quoted(String(header.alg))}`);
    if (isText(claims.jti) && claims.jti.length >= SHORTEST) this.addRandom("JTI", claims.jti);
    const made = this.define("JWT", `jwt "${key}" ${this.word(headerText)} ${this.word(claimsText)}`, true);
    const word = lender ? made + lender.use().replace(/\}$/, "##*.}") : made;
    this.#add(compact, () => word, []);
    return word;
  }
}
