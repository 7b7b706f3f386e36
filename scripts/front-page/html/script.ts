/**
 * Posts a form as JSON, and puts in the markup that the server made of the result. A refusal stays text.
 * It runs in the browser, as its own source text, and so uses nothing from outside itself.
 */
export function frontPageScript(): void {
  addEventListener("click", ({ target }) => {
    const token = target instanceof Element && target.matches(".inspect") && target.parentElement?.querySelector("pre");
    const box = document.querySelector("textarea");
    if (!token || !box) return;
    box.value = token.textContent;
    box.form?.requestSubmit();
    box.focus();
    box.closest("section")?.scrollIntoView();
  });
  for (const form of document.forms) {
    const part = (selector: string): HTMLElement => form.parentElement?.querySelector(selector) as HTMLElement;
    const [status, result, button] = [part(".status"), part(".result"), part("form button")];
    const say = (text: string, kind: string): void =>
      void Object.assign(status, { textContent: text, className: `status ${kind}` });
    form.addEventListener("change", ({ target }) => {
      if (target instanceof HTMLSelectElement && target.name === "fault")
        part(".defect").textContent = target.selectedOptions[0]?.dataset.about ?? "";
    });
    const [search, select] = [form.querySelector<HTMLInputElement>("[type=search]"), form.querySelector("select")];
    const groups = [...form.querySelectorAll("optgroup")].map((group) => ({ group, options: [...group.children] }));
    // Not every browser hides an option, so those that do not match are taken out.
    search?.addEventListener("input", () => {
      const words = search.value.toLowerCase().split(/\s+/);
      for (const { group, options } of groups) {
        group.replaceChildren(
          ...options.filter(({ textContent }) =>
            words.every((word) => `${group.label} ${textContent}`.toLowerCase().includes(word)),
          ),
        );
        if (group.firstChild) select?.append(group);
        else group.remove();
      }
      const count = (select?.length ?? 1) - 1;
      if (select) select.selectedIndex = search.value.trim() && count > 0 ? 1 : 0;
      select?.dispatchEvent(new Event("change", { bubbles: true }));
      say(search.value.trim() && `${count || "No"} ${count > 1 ? "faults match" : "fault matches"}.`, "matches");
    });
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      // A disabled button would lose the keyboard's focus.
      if (button.getAttribute("aria-disabled") === "true") return;
      result.replaceChildren();
      const body = JSON.stringify(Object.fromEntries(new FormData(form)));
      // The server would close the connection, and a browser may then never read why.
      if (new Blob([body]).size > Number(form.dataset.most)) return say(form.dataset.tooLarge ?? "", "notice fail");
      button.setAttribute("aria-disabled", "true");
      say("Running…", "about");
      try {
        const response = await fetch(form.dataset.action ?? "", {
          method: "POST",
          headers: { "content-type": "application/json" },
          referrerPolicy: "same-origin",
          body,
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
