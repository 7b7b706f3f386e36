import fc from "fast-check";
import { expect, test } from "vitest";
import { chooseSubmission } from "./form-filling.ts";
import { parsePage } from "./html-form.ts";
import { LONGEST_PAGE } from "./plain-page.ts";

test("a form is sent as a browser would send it", () => {
  const page = parsePage(`<FORM METHOD=post><INPUT NAME=user><input name=off disabled><input type=reset name=r>
    <input type=checkbox name=remember><input type=radio name=way value=a><input type=radio name=way value=b checked>
    <select name=realm><option value=x>X<option selected>Y</select><textarea name=note>a &lt; b</textarea>
    <!-- <input name=old> --><script>"<input name=js>"</script><input type=submit name=go value="Log in"></FORM>`);
  expect(new URLSearchParams(chooseSubmission(page, { user: "one" }).values).toString()).toBe(
    "user=one&way=b&realm=Y&note=a+%3C+b&go=Log+in",
  );
});

test.each(["<div>", "<svg>", "<form><input name=a>", "<b></i>"])(
  "what precedes %s without end is still read",
  (tag) => {
    const page = parsePage(`<form><input name=user></form>${tag.repeat(LONGEST_PAGE / tag.length)}`);
    expect(chooseSubmission(page, { user: "one" }).values).toEqual([["user", "one"]]);
  },
);

test("any text gives a page, and only a field that the page asks for is filled", () => {
  const pieces = [
    ...["<form", "<input", "<button", "<select", "<option", "<a", "<meta", "<title", "<textarea", "</form>", "<!--"],
    ...[
      " name=user",
      " name=__proto__",
      " name=constructor",
      " type=password",
      " form=f",
      " id=f",
      ">",
      ">",
      '"',
      "&#",
    ],
  ];
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom(...pieces), maxLength: 40, size: "max" }), (html) => {
      const values = chooseSubmission(parsePage(html), { user: "one", password: "pw" })?.values ?? [];
      for (const [name, value] of values)
        expect([typeof name, typeof value, value === "pw"]).toEqual(["string", "string", false]);
    }),
    { seed: 1, numRuns: 1000 },
  );
});
