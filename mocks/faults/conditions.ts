import { setTimeout as pause } from "node:timers/promises";
import type { JsonObject } from "../../protocol/json.ts";
import { signOutSteps } from "../reference/revocation/sign-out.ts";
import { type Change, configure, replace, wrap } from "./fault.ts";

/** These are no faults. They are what a sound server may be like, and no status may change under them. */

/** Only requests that came over a socket are delayed, and not the reference's calls to itself. */
export function distant(ms: number): Change {
  return wrap((next) => async (request, connection) => {
    if (connection?.clientCertificate) await pause(ms);
    return next(request, connection);
  });
}

/** A revocation is answered at once, and carried out these seconds later. */
export function slowRevocation(seconds: number): Change[] {
  return [
    replace(signOutSteps, (sound) => ({
      async signOut(service, account) {
        void pause(seconds * 1000, undefined, { ref: false }).then(() => sound.signOut(service, account));
      },
    })),
    configure((target) => {
      const revocation = target.revocation as JsonObject;
      revocation.settle = Math.max(Number(revocation.settle), 1 + 3 * seconds);
    }),
  ];
}

/** One request in so many gets a 502 or a broken connection, by turns before and after the server has acted on it. */
export function rough(oneIn: number, offset = 0): Change {
  return wrap((next) => {
    let count = offset;
    return async (request, connection) => {
      if (!connection?.clientCertificate || ++count % oneIn !== 0) return next(request, connection);
      const turn = count / oneIn;
      if (turn % 2 === 0) await next(request, connection);
      return turn % 4 < 2 ? new Response("Bad Gateway", { status: 502 }) : Response.error();
    };
  });
}
