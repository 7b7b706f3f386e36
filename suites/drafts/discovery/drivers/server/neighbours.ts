import { isText } from "../../../../../protocol/json.ts";
import { attempt, type Context } from "../../../../kit/index.ts";
import { settingsOf } from "../../settings.ts";
import { resourcesOf } from "../server.ts";
import { identifierOf } from "./identifier.ts";

/** Every pair of resources would take requests in the square of their number. */
const MOST = 3;

function sharedStart(one: string, other: string): number {
  const at = [...one].findIndex((character, place) => character !== other[place]);
  return at < 0 ? one.length : at;
}

/** The identifiers of the other resources that can be called, each with its URL. The one after `url` comes first. */
export async function othersInTurn(context: Context, url: string): Promise<[identifier: string, url: string][]> {
  const urls = resourcesOf(context);
  const inTurn = [...urls.slice(urls.indexOf(url) + 1), ...urls.slice(0, urls.indexOf(url))];
  const own = await identifierOf(context, url);
  const identifiers = await Promise.all(inTurn.map((one) => attempt(() => identifierOf(context, one))));
  return inTurn.flatMap((one, at): [string, string][] => {
    const identifier = identifiers[at];
    return isText(identifier) && identifier !== own && identifiers.indexOf(identifier) === at
      ? [[identifier, one]]
      : [];
  });
}

/** The few of them with which tokens are swapped: the next, and those whose identifiers are most like this one's. */
export async function neighboursOf(context: Context, url: string): Promise<Map<string, string>> {
  const own = await identifierOf(context, url);
  const [next, ...rest] = await othersInTurn(context, url);
  const alike = rest.sort(([one], [other]) => sharedStart(other, own) - sharedStart(one, own));
  return new Map((next ? [next, ...alike] : []).slice(0, MOST));
}

/** This resource's share of `otherResources`. Each of those goes to some resource. */
export function shareOfOtherResources(context: Context, url: string): string[] {
  const [all, urls] = [settingsOf(context).otherResources ?? [], resourcesOf(context)];
  const count = Math.max(MOST, Math.ceil(all.length / urls.length));
  const first = all.length > count ? (urls.indexOf(url) * count) % all.length : 0;
  return [...all.slice(first), ...all.slice(0, first)].slice(0, count);
}
