import { messageOf } from "../../../protocol/errors.ts";
import type { JsonObject } from "../../../protocol/json.ts";
import { parseSigningKey } from "../../../protocol/keys.ts";
import { type RevocationOrder, requestRevocation } from "../../actors/revocation-caller.ts";
import type { Program } from "../../net/program.ts";
import type { Deployment } from "../deployment.ts";

type Case = Pick<RevocationOrder, "draft" | "issuer" | "user" | "token"> & {
  idp: { issuer: string; clientId: string; key: JsonObject };
};

/** The mock caller behind the JSON of the role `revocation-caller`. */
export function callerProgram({ steps, networkFetch: fetch }: Pick<Deployment, "steps" | "networkFetch">): Program {
  return async (input) => {
    const { idp, ...rest } = input as Case;
    const key = parseSigningKey(JSON.stringify(idp.key));
    return requestRevocation({ ...rest, idp: { ...idp, key }, fetch, steps }).then(
      () => ({ ok: true }),
      (error: unknown) => ({ ok: false, error: messageOf(error) }),
    );
  };
}
