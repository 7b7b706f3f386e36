import { InputError } from "../protocol/errors.ts";
import { type Change, configure, wrap } from "./faults/fault.ts";
import {
  type Binding,
  bindTokens,
  certificateBinding,
  dpopBinding,
  holdersOnly,
} from "./reference/server/bound-tokens.ts";

function binding(way: Binding): Change[] {
  return [
    configure((_, { server, secondServer }) => {
      for (const one of [server, secondServer]) bindTokens(one, way);
    }),
    wrap((next, { server, secondServer }) => holdersOnly(next, [server, secondServer], way)),
  ];
}

const DEMANDS: Record<string, () => Change[]> = {
  par: () => [
    configure((_, { server, secondServer }) => {
      for (const { metadata } of [server, secondServer]) metadata.require_pushed_authorization_requests = true;
    }),
  ],
  dpop: () => binding(dpopBinding(false)),
  "dpop-nonce": () => binding(dpopBinding(true)),
  mtls: () => binding(certificateBinding),
};

/** Makes the reference demand more of its clients. None of it is a fault. */
export function demanding(names: string[]): Change[] {
  const distinct = [...new Set(names)];
  if (distinct.filter((name) => name !== "par" && Object.hasOwn(DEMANDS, name)).length > 1) {
    throw new InputError("The reference binds tokens in one way at a time. Demand one of dpop, dpop-nonce and mtls.");
  }
  return distinct.flatMap((name) => {
    if (Object.hasOwn(DEMANDS, name)) return DEMANDS[name]?.() ?? [];
    throw new InputError(`The reference cannot demand "${name}". Choose from ${Object.keys(DEMANDS).join(", ")}.`);
  });
}
