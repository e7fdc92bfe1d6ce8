// Conveniences only: every page works without this file.
document.documentElement.classList.add("script");

// The cookie now stands for the token, which need not stay in the address bar or the history.
const address = new URL(location.href);
if (address.searchParams.has("token")) {
  address.searchParams.delete("token");
  history.replaceState(null, "", address);
}

for (const input of document.querySelectorAll("input[data-submit]")) {
  input.addEventListener("change", () => input.files.length && input.form.requestSubmit());
}

for (const form of document.querySelectorAll("form[data-busy]")) {
  form.addEventListener("submit", (event) => {
    if (form.querySelector(".busy")) return event.preventDefault();
    const status = Object.assign(document.createElement("span"), { className: "busy", role: "status" });
    form.append(status);
    status.textContent = form.dataset.busy;
  });
}
addEventListener("pageshow", () => document.querySelectorAll(".busy").forEach((status) => status.remove()));

// A file dropped anywhere on the page goes to its drop area.
const drop = document.querySelector("form.drop");
if (drop) {
  addEventListener("dragover", (event) => {
    event.preventDefault();
    drop.classList.add("over");
  });
  addEventListener("dragleave", () => drop.classList.remove("over"));
  addEventListener("drop", (event) => {
    event.preventDefault();
    drop.classList.remove("over");
    if (!event.dataTransfer.files.length) return;
    drop.querySelector("input").files = event.dataTransfer.files;
    drop.requestSubmit();
  });
}

// A click on the menu must not silently drop what was typed in a long form.
const long = document.querySelector("form:has(.save-bar)");
if (long) {
  const ask = (event) => event.preventDefault();
  long.addEventListener("input", () => addEventListener("beforeunload", ask));
  long.addEventListener("submit", () => removeEventListener("beforeunload", ask));
}

// A typed value counts only with its own choice.
for (const input of document.querySelectorAll(".choice .field input")) {
  input.addEventListener("input", () => (input.closest(".choice").querySelector("[type=radio]").checked = true));
}

document.querySelector("[data-back]")?.addEventListener("click", () => history.back());

// The settings open on the line of their first fault.
const editor = document.querySelector("textarea[data-line]");
if (editor?.dataset.line) {
  const lines = editor.value.split("\n").slice(0, editor.dataset.line);
  const end = lines.join("\n").length;
  editor.focus({ preventScroll: true });
  editor.setSelectionRange(end - lines.at(-1).length, end);
  editor.scrollTop = (lines.length - 4) * parseFloat(getComputedStyle(editor).lineHeight);
}

async function follow(region) {
  try {
    const response = await fetch(`${region.dataset.follow}/progress`);
    if (response.status !== 200) return location.replace(region.dataset.follow);
    const page = new DOMParser().parseFromString(await response.text(), "text/html");
    const now = page.querySelector("[data-follow]");
    if (now.textContent !== region.textContent) region.replaceChildren(...now.childNodes);
    setTimeout(follow, 500, region);
  } catch {
    region.textContent = region.dataset.lost;
  }
}
document.querySelectorAll("[data-follow]").forEach(follow);
