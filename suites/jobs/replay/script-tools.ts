import type { KeyObject } from "node:crypto";
import type { valuesIn } from "./answer-values.ts";

/**
 * What a script cannot do with sh and curl. It runs under `node -e`, as its own source text, so it uses nothing from
 * outside itself. Each answer is in two files of the folder `WORK`.
 */
export function scriptTools(valuesOf: typeof valuesIn): void {
  const crypto = process.getBuiltinModule("node:crypto");
  const fs = process.getBuiltinModule("node:fs");
  const path = process.getBuiltinModule("node:path");
  const zlib = process.getBuiltinModule("node:zlib");
  const { WORK = "", TARGET_FILE = "" } = process.env;
  const read = (file: string): Buffer => (fs.existsSync(file) ? fs.readFileSync(file) : Buffer.alloc(0));
  const encoded = (text: string): string => Buffer.from(text).toString("base64url");
  const orElse = <T>(work: () => T, other: T): T => {
    try {
      return work();
    } catch {
      return other;
    }
  };

  function answer(step: string): { head: string; headers: [string, string][]; body: string } {
    const head = String(read(`${WORK}/${step}.head`)).trim();
    const headers = [...head.matchAll(/^([\w-]+): *(.*?)\r?$/gm)].map(([, name = "", value = ""]): [string, string] => [
      name.toLowerCase(),
      value,
    ]);
    const bytes = read(`${WORK}/${step}.body`);
    const isCoded = /^content-encoding:/im.test(head);
    const body = isCoded
      ? orElse(
          () => zlib.unzipSync(bytes),
          orElse(() => zlib.brotliDecompressSync(bytes), bytes),
        )
      : bytes;
    return { head, headers, body: String(body) };
  }

  /** A key or a certificate is given as itself, or as the path of its file. */
  function material(given: string): string {
    return /^\s*\{|-----BEGIN/.test(given)
      ? given
      : String(fs.readFileSync(path.resolve(path.dirname(TARGET_FILE), given)));
  }

  function privateKey(given: string): KeyObject {
    const text = material(given);
    if (text.includes("-----BEGIN")) return crypto.createPrivateKey(text);
    const jwk = JSON.parse(text).keys?.[0] ?? JSON.parse(text);
    return jwk.k ? crypto.createSecretKey(jwk.k, "base64url") : crypto.createPrivateKey({ key: jwk, format: "jwk" });
  }

  function signature(alg: string, key: KeyObject, input: Buffer): Buffer {
    const hash = alg.startsWith("Ed") ? null : `sha${alg.slice(2, 5)}`;
    if (key.type === "secret") return crypto.createHmac(String(hash), key).update(input).digest();
    const pss = alg.startsWith("PS") && {
      padding: crypto.constants.RSA_PKCS1_PSS_PADDING,
      saltLength: Number(alg.slice(2)) / 8,
    };
    return crypto.sign(hash, input, { key, dsaEncoding: "ieee-p1363", ...pss });
  }

  /** The entries of a status list that are not 0. */
  function entries({ bits, lst }: { bits: number; lst: string }): string {
    const bytes = zlib.unzipSync(Buffer.from(lst, "base64url"), { maxOutputLength: 2 ** 27 });
    const found: string[] = [];
    for (let at = 0; at < (bytes.length * 8) / bits && found.length < 200; at++) {
      const status = ((bytes[Math.floor((at * bits) / 8)] ?? 0) >> ((at * bits) % 8)) % 2 ** bits;
      if (status) found.push(`${at}=${status}`);
    }
    return `\n  entries that are not 0: ${found.join(" ") || "none"}`;
  }

  function decoded(jwt: string): string {
    const [header, claims = ""] = jwt.split(".").map((part) => String(Buffer.from(part, "base64url")));
    return `\nJWT ${header}\n  ${claims.slice(0, 4000)}${orElse(() => entries(JSON.parse(claims).status_list), "")}`;
  }

  const tools: Record<string, (...words: string[]) => string> = {
    setting(name = "", pointer = "", usual = "") {
      const json = String(read(TARGET_FILE))
        .replace(/("(?:[^"\\]|\\.)*")|\/\/.*|\/\*.*?\*\/|,(?=\s*[}\]])/g, "$1")
        .trim();
      const found = orElse(() => pointer.split(".").reduce((value, key) => value[key], JSON.parse(json)), undefined);
      const text = typeof found === "object" ? JSON.stringify(found) : String(found ?? usual);
      const value = process.env[name] || text.replace(/\$\{(\w+)\}/g, (_, variable) => process.env[variable] ?? "");
      if (value) return value;
      const absent = TARGET_FILE && !fs.existsSync(TARGET_FILE) ? ` There is no file ${TARGET_FILE}.` : "";
      throw new Error(
        `Set ${name} to ${pointer} of the target file, or give that file, in JSON, as the argument.${absent}`,
      );
    },
    take(step = "", place = "", earlier = "") {
      const { headers, body } = answer(step);
      const value = valuesOf(headers, body).get(place) ?? (earlier || undefined);
      if (value === undefined) console.error(`The answer of step ${step} has no ${place} this time.`);
      return String(value ?? "");
    },
    show(step = "", ...sent) {
      const { head, body } = answer(step);
      const jwts = new Set(`${head} ${body}`.match(/ey[\w-]{8,}\.[\w-]+\.[\w-]*/g));
      const lacking = sent.includes("")
        ? "An earlier step did not give a value that this request needs"
        : !(head || body) && "No answer came";
      if (lacking) fs.writeFileSync(`${WORK}/unsure`, "");
      const asked = sent.filter((token) => token.startsWith("ey")).map((token) => `Sent: ${decoded(token).trim()}`);
      const text = [...asked, head, body.slice(0, 4000), ...[...jwts].map(decoded)].join("\n").trim();
      return `${text.replace(/(?![\t\n])\p{Cc}/gu, "")}\n${lacking ? `${lacking}, so this may prove nothing.\n` : ""}`;
    },
    jwt(given = "", header = "", claims = "") {
      const key = given ? privateKey(given) : undefined;
      const { alg, jwk } = JSON.parse(header);
      const own = key && jwk && { ...JSON.parse(header), jwk: crypto.createPublicKey(key).export({ format: "jwk" }) };
      const input = `${encoded(own ? JSON.stringify(own) : header)}.${encoded(claims)}`;
      return `${input}.${key ? signature(alg, key, Buffer.from(input)).toString("base64url") : ""}`;
    },
    kid(given = "") {
      const jwk = crypto.createPublicKey(privateKey(given)).export({ format: "jwk" });
      const thumbprint = crypto
        .createHash("sha256")
        .update(JSON.stringify(jwk, Object.keys(jwk).sort()))
        .digest("base64url");
      return /"kid"\s*:\s*"([^"]+)"/.exec(material(given))?.[1] ?? thumbprint;
    },
    key(alg = "") {
      if (alg.startsWith("HS")) return JSON.stringify({ k: crypto.randomBytes(64).toString("base64url") });
      const type = alg.startsWith("ES") ? "ec" : alg.startsWith("Ed") ? "ed25519" : "rsa";
      const size = { modulusLength: 2048, namedCurve: `P-${alg.slice(2, 5).replace("512", "521")}` };
      const pem = {
        publicKeyEncoding: { type: "spki", format: "pem" },
        privateKeyEncoding: { type: "pkcs8", format: "pem" },
      } as const;
      return String(crypto.generateKeyPairSync(type as "ec", { ...size, ...pem }).privateKey);
    },
    pem(given = "") {
      const file = `${WORK}/${crypto.randomUUID()}.pem`;
      const text = material(given);
      fs.writeFileSync(
        file,
        text.includes("-----BEGIN") ? text : privateKey(text).export({ type: "pkcs8", format: "pem" }),
      );
      return file;
    },
    hook(step = "", command = "", input = "") {
      const [file, ...words] = JSON.parse(command);
      const options = { input, cwd: path.dirname(TARGET_FILE) };
      fs.writeFileSync(
        `${WORK}/${step}.body`,
        process.getBuiltinModule("node:child_process").execFileSync(file, words, options),
      );
      return "";
    },
    random: () => crypto.randomBytes(32).toString("base64url"),
    sha256: (text = "") => crypto.createHash("sha256").update(text).digest("base64url"),
    base64: (text = "") => Buffer.from(text).toString("base64"),
    urlencode: (text = "") => String(new URLSearchParams({ a: text })).slice(2),
    origin: (url = "") => new URL(url).origin,
    repeat: (text = "", times = "") => text.repeat(Number(times)),
  };
  const [name = "", ...words] = process.argv.slice(1);
  try {
    process.stdout.write(tools[name]?.(...words) ?? "");
  } catch (error) {
    console.error((error as Error).message);
    process.exitCode = 2;
  }
}
