import { COPY_SCRIPT } from "../../../reports/html/script.ts";

/** Posts a form as JSON, and puts in the markup that the server made of the result. A refusal stays text. */
export const SCRIPT = `${COPY_SCRIPT}
for (const form of document.forms) {
  const [status, result] = [".status", ".result"].map((part) => form.parentElement.querySelector(part));
  const button = form.querySelector("button");
  const say = (text, kind) => { status.textContent = text; status.className = "status " + kind; };
  form.addEventListener("change", ({ target }) => {
    if (target.name === "fault") form.querySelector(".defect").textContent = target.selectedOptions[0].dataset.about;
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    // A disabled button would lose the keyboard's focus.
    if (button.getAttribute("aria-disabled") === "true") return;
    button.setAttribute("aria-disabled", "true");
    result.replaceChildren();
    say("Running…", "about");
    try {
      const response = await fetch(form.dataset.action, {
        method: "POST",
        headers: { "content-type": "application/json" },
        referrerPolicy: "same-origin",
        body: JSON.stringify(Object.fromEntries(new FormData(form))),
      });
      const text = await response.text();
      if (!response.ok) return say(text, "notice fail");
      result.innerHTML = text;
      showCopyButtons();
      say(result.querySelector("[data-summary]").textContent, "unseen");
    } catch {
      say("The server did not answer. Start it again, and reload this page.", "notice fail");
    } finally {
      button.removeAttribute("aria-disabled");
    }
  });
}
`;
