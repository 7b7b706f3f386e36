/**
 * Posts a form as JSON, and puts in the markup that the server made of the result. A refusal stays text.
 * It runs in the browser, as its own source text, and so uses nothing from outside itself.
 */
export function frontPageScript(): void {
  for (const form of document.forms) {
    const part = (selector: string): HTMLElement => form.parentElement?.querySelector(selector) as HTMLElement;
    const [status, result, button] = [part(".status"), part(".result"), part("form button")];
    const say = (text: string, kind: string): void =>
      void Object.assign(status, { textContent: text, className: `status ${kind}` });
    form.addEventListener("change", ({ target }) => {
      if (target instanceof HTMLSelectElement && target.name === "fault")
        part(".defect").textContent = target.selectedOptions[0]?.dataset.about ?? "";
    });
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      // A disabled button would lose the keyboard's focus.
      if (button.getAttribute("aria-disabled") === "true") return;
      button.setAttribute("aria-disabled", "true");
      result.replaceChildren();
      say("Running…", "about");
      try {
        const response = await fetch(form.dataset.action ?? "", {
          method: "POST",
          headers: { "content-type": "application/json" },
          referrerPolicy: "same-origin",
          body: JSON.stringify(Object.fromEntries(new FormData(form))),
        });
        const text = await response.text();
        if (!response.ok) return say(text, "notice fail");
        result.innerHTML = text;
        for (const copy of result.querySelectorAll<HTMLElement>(".copy")) copy.hidden = false;
        say(part("[data-summary]").textContent, "unseen");
      } catch {
        say("The server did not answer. Start it again, and reload this page.", "notice fail");
      } finally {
        button.removeAttribute("aria-disabled");
      }
    });
  }
}
