import { isObject } from "../../protocol/json.ts";
import { isNear } from "../../protocol/nearest.ts";
import type { Reply } from "../harness/http/reply.ts";
import { blocked } from "../harness/outcome.ts";

const DEPTH = 3;

function* pathsIn(value: unknown, above: string[] = []): Generator<string[]> {
  if (!isObject(value) || above.length >= DEPTH) return;
  const members = Object.entries(value).slice(0, 200);
  for (const [name] of members) yield [...above, name];
  for (const [name, member] of members) yield* pathsIn(member, [...above, name]);
}

/**
 * For the `cause` of something missing: where it stands under a near name, or in another place.
 * `places` are by how a message names them, as in `{ "the headers": reply.headers, "the body": reply.json }`.
 */
export function foundNearby(name: string, places: Record<string, unknown>): string | undefined {
  for (const [at, [place, value]] of Object.entries(places).entries()) {
    for (const path of pathsIn(value)) {
      const isWhereItBelongs = at === 0 && path.length === 1 && path[0] === name;
      // Metadata has members such as `NAME_auth_methods_supported` beside `NAME`.
      const isAboutIt = path.at(-1)?.startsWith(`${name}_`) && path.at(-1)?.endsWith("_supported");
      if (!isWhereItBelongs && !isAboutIt && isNear(path.at(-1) ?? "", name)) {
        return `There is "${path.join(".")}" in ${place}, which may be meant as "${name}".`;
      }
    }
  }
  return undefined;
}

/** For a request that should have worked: these statuses blame the URL, and not the credential that went with it. */
export function requireEndpoint(reply: Reply, setting: string): void {
  const { error } = reply.json ?? {};
  // A web framework's own answer often repeats the status as an error.
  const isFromEndpoint = typeof error === "string" && !/^(not.?found|method.?not.?allowed)$/i.test(error);
  if (![404, 405].includes(reply.status) || isFromEndpoint) return;
  blocked(`${reply.url} answered ${reply.status}, so the endpoint is not there. Check the URL in ${setting}.`);
}
