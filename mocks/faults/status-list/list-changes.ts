import type { JsonObject } from "../../../protocol/json.ts";
import type { Format } from "../../../protocol/status-list/revisions.ts";
import { type Edition, listTokenSteps } from "../../reference/status-list/list-token.ts";
import { type Change, replace } from "../fault.ts";

type Edit = (sound: JsonObject, edition: Edition) => JsonObject;

function edited(sound: JsonObject, edition: Edition, edit: Edit, only?: Format): JsonObject {
  return (only ?? edition.format) === edition.format ? { ...sound, ...edit(sound, edition) } : sound;
}

/** Puts members over the list token's claims. `undefined` drops one. */
export function withClaims(edit: Edit, only?: Format): Change {
  return replace(listTokenSteps, (sound) => ({
    claims: (edition, statusList) => edited(sound.claims(edition, statusList), edition, edit, only),
  }));
}

/** The same, for the members of `status_list`. */
export function withMembers(edit: Edit, only?: Format): Change {
  return replace(listTokenSteps, (sound) => ({
    statusList: (edition, compressed) => edited(sound.statusList(edition, compressed), edition, edit, only),
  }));
}

export function withHeader(members: JsonObject, only?: Format): Change {
  return replace(listTokenSteps, (sound) => ({
    header: (edition) => edited(sound.header(edition), edition, () => members, only),
  }));
}
