import { attempt, type Context, given, successes } from "../kit/index.ts";
import { resourceUriKeeping } from "./links.ts";
import { validMetadata } from "./resource-metadata.ts";
import { isDraft01, resourcesOf } from "./resources.ts";
import { settingsOf } from "./settings.ts";

/** What a client would send as `resource`. It blocks where a client would have refused the resource. */
export async function identifierOf(context: Context, url: string): Promise<string> {
  if (!isDraft01(context)) return (await validMetadata(context, url)).resource;
  return given(() => resourceUriKeeping(context, url, ["syntax", "host", "containment"]));
}

/** The identifiers of the target's other resources. Two URLs may belong to one resource. */
export async function otherIdentifiers(context: Context, own: string): Promise<string[]> {
  const found = await Promise.all(resourcesOf(context).map((url) => attempt(() => identifierOf(context, url))));
  const all = [...successes(found), ...(settingsOf(context).otherResources ?? [])];
  return [...new Set(all)].filter((identifier) => identifier !== own);
}
