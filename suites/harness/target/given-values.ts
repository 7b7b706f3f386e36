import { KeyObject } from "node:crypto";
import { isObject } from "../../../protocol/json.ts";
import type { SigningKey } from "../../../protocol/keys.ts";
import type { Target } from "./target.ts";

/** A text, a key or a hook's command in the target file. */
export interface GivenValue {
  /** As in `["users", "0", "form", "password"]`. */
  path: string[];
  value: string | SigningKey | string[];
  isSecret: boolean;
}

export function givenValues({ settings, secrets }: Target): GivenValue[] {
  const holdsSecret = (text: string): boolean =>
    secrets.some((secret) => (secret.length < 8 ? text === secret : text.includes(secret)));
  const within = (value: unknown, path: string[]): GivenValue[] => {
    if (typeof value === "string") return [{ path, value, isSecret: holdsSecret(value) }];
    if (path[0] === "hooks" && Array.isArray(value)) return [{ path, value, isSecret: true }];
    if (!isObject(value) && !Array.isArray(value)) return [];
    if ("key" in value && value.key instanceof KeyObject)
      return value.key.type === "public" ? [] : [{ path, value: value as unknown as SigningKey, isSecret: true }];
    return Object.entries(value).flatMap(([name, item]) => within(item, [...path, name]));
  };
  return within(settings, []);
}

/** OAUTH_CLIENT_SECRET, for `client.secret`. */
export function variableOf({ path }: Pick<GivenValue, "path">): string {
  return `OAUTH_${path
    .join("_")
    .replace(/(?<=[a-z])(?=[A-Z])|\W/g, "_")
    .toUpperCase()}`;
}
