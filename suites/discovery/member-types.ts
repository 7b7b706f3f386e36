import { isStringArray, isText, type JsonObject } from "../../protocol/json.ts";
import { resourceIndicatorDefect } from "../../protocol/resource-uri.ts";
import { isHttpUrl } from "../../protocol/well-known.ts";
import { broken, show } from "../kit/index.ts";

export interface MemberType {
  name: string;
  fits(value: unknown): boolean;
}

function arrayOf(name: string, fits: (item: string) => boolean): MemberType {
  return { name: `an array of ${name}`, fits: (value) => isStringArray(value) && value.every(fits) };
}

export function isIssuerIdentifier(value: unknown): boolean {
  return isHttpUrl(value) && !/[?#]/.test(value);
}

export const TEXT: MemberType = { name: "a string", fits: isText };
export const FLAG: MemberType = { name: "true or false", fits: (value) => typeof value === "boolean" };
export const PAGE: MemberType = { name: "a URL", fits: (value) => isText(value) && URL.canParse(value) };
export const ENDPOINT: MemberType = {
  name: "an absolute URL without a fragment",
  fits: (value) => isHttpUrl(value) && !value.includes("#"),
};
export const STRINGS = arrayOf("strings", isText);
export const SCOPES = arrayOf("scope values, one to a string", (scope) => /^[!#-[\]-~]+$/.test(scope));
export const ISSUERS = arrayOf("issuer identifiers: URLs without query or fragment", isIssuerIdentifier);
export const RESOURCES = arrayOf(
  "resource identifiers: URLs without a fragment",
  (resource) => isHttpUrl(resource) && resourceIndicatorDefect(resource) === undefined,
);

/** Members that are not in the table may be anything. A name may end in a language tag. */
export function requireTypes(document: JsonObject, types: Record<string, MemberType>, where: string): void {
  for (const [member, value] of Object.entries(document)) {
    const name = member.replace(/#.*/s, "");
    const type = Object.hasOwn(types, name) ? types[name] : undefined;
    if (type && !type.fits(value)) {
      broken(`In ${where}, ${member} is not ${type.name}.`, { expected: type.name, actual: show(value) });
    }
  }
}

export function emptyMembers(document: JsonObject): string[] {
  return Object.entries(document).flatMap(([name, value]) =>
    Array.isArray(value) && value.length === 0 ? [name] : [],
  );
}
