/** Gives each button that `command` makes its work. */
export const COPY_SCRIPT = `
const showCopyButtons = () => { for (const button of document.querySelectorAll(".copy")) button.hidden = false; };
showCopyButtons();
addEventListener("click", async ({ target }) => {
  if (!target.matches(".copy")) return;
  const text = target.previousElementSibling;
  getSelection().selectAllChildren(text);
  const copied = await navigator.clipboard?.writeText(text.textContent).then(() => true, () => false);
  target.textContent = copied ? "Copied" : "Selected";
  setTimeout(() => { target.textContent = "Copy"; }, 2000);
});
`;

/** Filtering, search and deep links. The page is complete without it, and it never turns a report's text into markup. */
export const SCRIPT = String.raw`${COPY_SCRIPT}
const form = document.getElementById("filters");
const { words, suite, status } = form.elements;
const checks = [...document.querySelectorAll(".check")].map((element) => ({
  element,
  text: [element.id, ...[...element.querySelectorAll(":scope > summary, .finding")].map((part) => part.textContent)]
    .join(" ")
    .toLowerCase(),
}));

function filter() {
  const wanted = words.value.toLowerCase().split(/\s+/);
  let shown = 0;
  for (const { element, text } of checks) {
    element.hidden = !(
      ["", element.dataset.status].includes(status.value) &&
      ["", element.dataset.suite].includes(suite.value) &&
      wanted.every((word) => text.includes(word))
    );
    if (!element.hidden) shown++;
  }
  for (const group of document.querySelectorAll(".group")) group.hidden = !group.querySelector(".check:not([hidden])");
  document.getElementById("no-match").hidden = shown > 0;
  document.getElementById("shown").textContent =
    (shown < checks.length ? "Filtered: " + shown + " of " : "") + checks.length + (checks.length === 1 ? " check" : " checks");
}

function choose(chosenSuite, chosenStatus) {
  form.reset();
  suite.value = chosenSuite;
  for (const radio of status) radio.checked = radio.value === chosenStatus;
  filter();
}

function reveal(hash) {
  const target = document.getElementById(hash.slice(1).replace(/%(40|2f|3a)/gi, decodeURIComponent));
  const details = target?.closest("details");
  if (!details) return;
  if (details.hidden) choose("", "");
  details.open = true;
  target.scrollIntoView();
  if (target === details) details.querySelector("summary").focus({ preventScroll: true });
}

form.hidden = false;
form.addEventListener("input", filter);
form.addEventListener("submit", (event) => event.preventDefault());
addEventListener("hashchange", () => reveal(location.hash));
addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='#']");
  if (link?.dataset.suite) choose(link.dataset.suite, link.dataset.status);
  else if (link) reveal(link.hash);
});
addEventListener("keydown", (event) => {
  if (event.key !== "/" || event.target === words || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  words.focus();
});

let openedForPrint = [];
addEventListener("beforeprint", () => {
  const wanted = ".gaps, .ledger, .check:is([data-status=fail], [data-status=blocked], [data-status=warn])";
  openedForPrint = [...document.querySelectorAll(wanted)].filter((details) => !details.open);
  for (const details of openedForPrint) details.open = true;
});
addEventListener("afterprint", () => {
  for (const details of openedForPrint) details.open = false;
});
reveal(location.hash);
`;
