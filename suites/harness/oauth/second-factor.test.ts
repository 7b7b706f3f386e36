import { TOTP } from "otpauth";
import { expect, test } from "vitest";
import { loadTarget } from "../../jobs/load-target.ts";
import { DONE, LOGIN, loginSite, signingIn } from "../testing/login-site.ts";
import { reportOf } from "../testing/sample-suite.ts";

const SECRET = "JBSWY3DPEHPK3PXP";
/** An hour, so that a test stays within one period. */
const uriOf = (secret) => `otpauth://totp/Example:one?secret=${secret}&period=3600&digits=8&algorithm=SHA256`;
const ASK = '<form method=post action=/otp><label>One-time code <input name="f1"></label></form>';

async function resultsWith(totp, { once = false } = {}) {
  const codes = [];
  const site = await loginSite({
    "/auth": () => `<form method=post action=/login>${LOGIN}</form>`,
    "/login": () => ASK,
    "/otp": ({ fields: { f1: token } }) => {
      const isUsed = codes.includes(token);
      codes.push(token);
      const isRight =
        new TOTP({ secret: SECRET, period: 3600, digits: 8, algorithm: "SHA256" }).validate({ token }) !== null;
      return isRight && !(once && isUsed) ? DONE : ASK;
    },
  });
  const report = await reportOf(
    { ...site.config, users: [{ ...site.config.users[0], totp }] },
    Array(3).fill(signingIn),
  );
  for (const secret of [SECRET, ...codes]) expect(JSON.stringify(report)).not.toContain(secret);
  return { messages: report.results.map(({ message }) => message), sent: codes.length };
}

test("a second factor is answered", async () => {
  expect(await resultsWith(uriOf(SECRET))).toEqual({ messages: Array(3).fill("signed in"), sent: 3 });
});

test("a wrong secret is named, and tried once", async () => {
  const message = expect.stringMatching(/at the second factor\..*"totp"/);
  expect(await resultsWith(uriOf("AAAAAAAAAAAAAAAA"))).toEqual({ messages: Array(3).fill(message), sent: 1 });
});

test("a missing secret is named", async () => {
  expect((await resultsWith(undefined)).messages[2]).toMatch(/asks for a code.*"totp"/);
});

test("a server that takes a code only once is said to, and is not sent it a third time", async () => {
  const message = expect.stringContaining("refuses a code that is used twice in one period");
  expect(await resultsWith(uriOf(SECRET), { once: true })).toEqual({
    messages: ["signed in", message, message],
    sent: 2,
  });
});

const read = async (totp) => (await loadTarget({ config: { users: [{ totp }] } })).settings.users[0].totp;

test.each([SECRET, " jbsw y3dp ehpk 3pxp\n", "JBSW-Y3DP-EHPK-3PXP====", `otpauth://totp/x?secret=${SECRET}`])(
  "the secret may be written %j",
  async (written) => expect(await read(written)).toEqual({ secret: SECRET }),
);

test.each([
  [123456, "it is one code"],
  ["not base32: 0189", "it is not base32"],
  [`otpauth://hotp/x?secret=${SECRET}`, "not for TOTP"],
  [`otpauth://totp/x?secret=${SECRET}&period=0`, "period"],
])("the secret %j is refused, and not shown", async (written, cause) => {
  const { message } = await read(written).catch((error) => error);
  expect(message).toContain(cause);
  expect(message).not.toContain(String(written));
});
