import { FormatError } from "../../../protocol/errors.ts";
import { type Field, secret, trimmed } from "./fields.ts";

/** RFC 6238. What is not given is as usual: SHA-1, six digits, 30 seconds. */
export interface TotpSettings {
  /** In base32. */
  secret: string;
  algorithm?: string;
  digits?: number;
  period?: number;
}

function parametersOf(written: string): URLSearchParams {
  if (!/^otpauth:/i.test(written)) return new URLSearchParams({ secret: written });
  if (!/^otpauth:\/\/totp\//i.test(written))
    throw new FormatError("the URI is not for TOTP; it has to start otpauth://totp/");
  return new URLSearchParams(written.replace(/^[^?]*/, ""));
}

function wholeNumber(parameters: URLSearchParams, name: string, least: number, most: number): number | undefined {
  const value = parameters.has(name) ? Number(parameters.get(name)) : undefined;
  if (value === undefined || (Number.isInteger(value) && value >= least && value <= most)) return value;
  throw new FormatError(`the URI's ${name} is not from ${least} to ${most}; copy the URI again`);
}

/** Servers show the secret in groups and in either case, or only as the URI in a QR code. */
export function totp(description: string): Field<TotpSettings> {
  return {
    schema: secret(description).schema,
    tidy: trimmed,
    read(written: string, place) {
      place.hide(written);
      const parameters = parametersOf(written);
      const base32 = (parameters.get("secret") ?? "").replace(/[\s-]|=+$/g, "").toUpperCase();
      if (/^\d{6,8}$/.test(base32)) throw new FormatError("it is one code; give the secret that makes the codes");
      if (!/^[A-Z2-7]{8,}$/.test(base32)) {
        throw new FormatError(
          "it is not base32, which has A to Z and 2 to 7; give the key that an authenticator app takes",
        );
      }
      place.hide(base32);
      const algorithm = parameters.get("algorithm")?.toUpperCase().replace("-", "");
      if (algorithm && !/^SHA(1|256|512)$/.test(algorithm)) {
        throw new FormatError("the URI's algorithm is none of SHA1, SHA256 and SHA512; copy the URI again");
      }
      const [digits, period] = [wholeNumber(parameters, "digits", 6, 10), wholeNumber(parameters, "period", 1, 3600)];
      return { secret: base32, algorithm, digits, period };
    },
  };
}
