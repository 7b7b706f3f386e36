// These functions run in the browser, as their own source text. So each uses nothing from outside itself.

/** Gives each button that `command` makes its work. */
export function copyButtons(): void {
  for (const button of document.querySelectorAll<HTMLElement>(".copy")) button.hidden = false;
  addEventListener("click", async ({ target }) => {
    const text = target instanceof Element && target.matches(".copy") && target.previousElementSibling;
    if (!text) return;
    getSelection()?.selectAllChildren(text);
    const [copying] = await Promise.allSettled([navigator.clipboard?.writeText(text.textContent) ?? Promise.reject()]);
    target.textContent = copying.status === "fulfilled" ? "Copied" : "Selected";
    setTimeout(() => target.replaceChildren("Copy"), 2000);
  });
}

/** Filtering, search and deep links. The page is complete without it, and it never turns a report's text into markup. */
export function reportScript(): void {
  const all = <E extends HTMLElement>(selector: string, within: ParentNode = document): E[] => [
    ...within.querySelectorAll<E>(selector),
  ];
  const byId = (id: string): HTMLElement => document.getElementById(id) as HTMLElement;
  const form = byId("filters") as HTMLFormElement;
  const { words, suite, status } = form.elements as unknown as Record<"words" | "suite" | "status", HTMLInputElement>;
  const checks = all(".check").map((element) => {
    const parts = all(":scope > summary, .finding", element).map((part) => part.textContent);
    return { element, text: [element.id, ...parts].join(" ").toLowerCase() };
  });

  function filter(): void {
    const wanted = words.value.toLowerCase().split(/\s+/);
    for (const { element, text } of checks) {
      const isChosen =
        ["", element.dataset.status].includes(status.value) && ["", element.dataset.suite].includes(suite.value);
      element.hidden = !(isChosen && wanted.every((word) => text.includes(word)));
    }
    const shown = checks.filter(({ element }) => !element.hidden).length;
    for (const group of all(".group")) group.hidden = !group.querySelector(".check:not([hidden])");
    byId("no-match").hidden = shown > 0;
    const total = `${checks.length} ${checks.length === 1 ? "check" : "checks"}`;
    byId("shown").textContent = shown < checks.length ? `Filtered: ${shown} of ${total}` : total;
  }

  /** The list has become shorter, and may have slid out from under the reader. */
  function showFirstMatch(): void {
    const first = checks.find(({ element }) => !element.hidden)?.element ?? byId("no-match");
    const { top } = first.getBoundingClientRect();
    if (top < form.getBoundingClientRect().bottom || top < 0 || top > innerHeight - 60) byId("checks").scrollIntoView();
  }

  function choose(chosenSuite = "", chosenStatus = ""): void {
    form.reset();
    suite.value = chosenSuite;
    for (const radio of all<HTMLInputElement>("[name=status]", form)) radio.checked = radio.value === chosenStatus;
    filter();
  }

  function reveal(hash: string): void {
    const target = document.getElementById(hash.slice(1).replace(/%(40|2f|3a)/gi, decodeURIComponent));
    const details = target?.closest("details");
    if (!target || !details) return;
    if (details.hidden) choose();
    // What is out of sight has only an estimated height, by which the target would be missed.
    byId("checks").classList.remove("long");
    details.open = true;
    target.scrollIntoView();
    // After a reload, the browser would go to where the target was before it was laid out.
    history.scrollRestoration = "manual";
    if (target === details) details.querySelector("summary")?.focus({ preventScroll: true });
  }

  form.hidden = false;
  form.addEventListener("input", () => {
    filter();
    showFirstMatch();
  });
  form.addEventListener("submit", (event) => event.preventDefault());
  addEventListener("hashchange", () => reveal(location.hash));
  addEventListener("click", ({ target }) => {
    const link = (target as Element).closest<HTMLAnchorElement>("a[href^='#']");
    if (link?.dataset.suite) choose(link.dataset.suite, link.dataset.status);
    else if (link) reveal(link.hash);
  });
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target === words || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    words.focus();
  });

  let openedForPrint: HTMLDetailsElement[] = [];
  addEventListener("beforeprint", () => {
    const wanted = ".gaps, .ledger, .check:is([data-status=fail], [data-status=blocked], [data-status=warn])";
    openedForPrint = all<HTMLDetailsElement>(wanted).filter((details) => !details.open);
    for (const details of openedForPrint) details.open = true;
  });
  addEventListener("afterprint", () => {
    for (const details of openedForPrint) details.open = false;
  });
  reveal(location.hash);
}
