import { createHash } from "node:crypto";

export const MAX_ID_LENGTH = 1024;
export const MAX_USED_IDS = 500_000;
const SWEEP_EVERY_MS = 1000;

/**
 * The `jti` of each one-use JWT that was accepted, for as long as that JWT is valid. To forget one sooner would let it
 * be used again, so a full store refuses new ones.
 */
export class UsedIds {
  /** When each may be forgotten, by a digest, which has one size. */
  readonly #expiries = new Map<string, number>();
  readonly #limit: number;
  #sweptAt = 0;

  constructor(limit = MAX_USED_IDS) {
    this.#limit = limit;
  }

  /** Notes the id for so many seconds, or gives the reason to refuse it. */
  spend(issuer: string, id: string, seconds: number): string | undefined {
    if (id.length > MAX_ID_LENGTH) return `jti is longer than ${MAX_ID_LENGTH} characters`;
    const [key, now] = [
      createHash("sha256")
        .update(JSON.stringify([issuer, id]))
        .digest("base64"),
      Date.now(),
    ];
    if ((this.#expiries.get(key) ?? 0) > now) return "jti has been used before";
    if (now - this.#sweptAt >= SWEEP_EVERY_MS) {
      this.#sweptAt = now;
      for (const [known, expiry] of this.#expiries) if (expiry <= now) this.#expiries.delete(known);
    }
    if (this.#expiries.size >= this.#limit) return "too many JWTs are valid for another jti to be noted";
    this.#expiries.set(key, now + seconds * 1000);
    return undefined;
  }
}
