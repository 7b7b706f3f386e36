import { isHttpUrl } from "../../protocol/well-known.ts";
import { plainLine } from "../../reports/plain-text.ts";
import type { Context } from "../harness/context.ts";
import { WRONG_CREDENTIALS } from "../harness/http/limits.ts";
import { withoutQuery } from "../harness/oauth/login.ts";
import type { Selection } from "../harness/run/selection.ts";
import { Redaction } from "../harness/secrets/redaction.ts";
import type { Target } from "../harness/target/target.ts";
import { nameOf } from "../harness/target/user-field.ts";
import { listed } from "../kit/wording.ts";

const MOST_NAMED = 4;

/** What a run is about to do to a target. No text in it holds a secret. */
export interface Notice {
  /** A short paragraph. */
  text: string;
  /** Those that may get credentials. */
  origins: string[];
  accounts: string[];
  /** Origins that would get secrets on a resource's word alone, and are not on its host. */
  unvouched: string[];
}

/** For the report too. */
export function noteOnIssuer({ issuerFrom, settings }: Target): string[] {
  if (issuerFrom === undefined) return [];
  return [
    `The resource ${withoutQuery(issuerFrom)} named the issuer ${settings.issuer}, which gets the run's credentials. To pin it, set "issuer" in a target file.`,
  ];
}

function some(items: string[]): string {
  return listed(
    items.length > MOST_NAMED ? [...items.slice(0, MOST_NAMED - 1), `${items.length - MOST_NAMED + 1} more`] : items,
  );
}

function effectsOf(context: Context, { suites }: Selection, accounts: string[], origins: string[]): string[] {
  const { target, revoker } = context;
  const { register, client, secondClient } = target.settings;

  // Every suite has a check of what follows from a global revocation.
  const signsOut = revoker?.isSetUp(context) ? ", and sign them out everywhere, again and again" : "";
  const hasCredentials = target.secrets.length > 0 || register;
  return [
    ...(hasCredentials && origins[0] ? [`send its credentials to ${some(origins)}`] : []),
    ...(register && !(client && secondClient) ? ["register clients, which it tries to delete at the end"] : []),
    ...(accounts[0] ? [`sign in as ${some(accounts)}${signsOut}`] : []),
    ...(signsOut ? (revoker?.effects(context) ?? []) : []),
    ...new Set(suites.flatMap(({ suite }) => suite.effects?.(context) ?? [])),
    `send malformed requests and forged tokens${hasCredentials ? `, and up to ${WRONG_CREDENTIALS} wrong credentials in a row for a client` : ""}`,
  ];
}

/** It sends nothing. */
export function noticeOf(context: Context, selection: Selection, origins: string[]): Notice {
  const { target, http } = context;
  const { issuer, name, register, users = [] } = target.settings;
  const originsOf = (urls: (string | undefined)[]): string[] =>
    urls.filter(isHttpUrl).map((url) => new URL(url).origin);

  const named = originsOf(target.urls.configured.filter((url) => url !== issuer));
  const host = target.issuerFrom && (target.secrets[0] || register) ? new URL(target.issuerFrom).hostname : undefined;

  const effects = effectsOf(context, selection, users.map(nameOf), origins);
  const lines = [
    ...noteOnIssuer(target),
    `This run tests ${issuer ?? originsOf(target.urls.home)[0] ?? name ?? "the target"}. It may:`,
    ...effects.map((effect) => `  - ${effect}`),
  ];
  const redaction = new Redaction(http.secrets, target.shown);
  return {
    text: lines.map((line) => plainLine(redaction.text(line))).join("\n"),
    origins,
    accounts: target.accounts.map(nameOf),
    unvouched: origins.filter((origin) => host && new URL(origin).hostname !== host && !named.includes(origin)),
  };
}
