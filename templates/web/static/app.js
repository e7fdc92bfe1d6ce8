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

// A table's total follows each change. The server makes the form again, and nothing is saved.
const live = document.querySelector("form[data-live]");
if (live) {
  let pending = Promise.resolve();
  let edits = 0;
  let typing = false;
  let lastBox = null;
  const refresh = async (edit) => {
    if (edit !== edits) return;
    const body = new URLSearchParams(new FormData(live));
    body.set("do", "preview");
    const response = await fetch(live.action, { method: "POST", body });
    const now = new DOMParser().parseFromString(await response.text(), "text/html").querySelector("form[data-live]");
    if (edit !== edits) return; // she has gone on, and the next answer holds this change too
    const focused = document.activeElement;
    const scrolled = live.querySelector(".sheet").scrollLeft;
    for (const open of live.querySelectorAll("details[open][id]")) now.querySelector(`#${open.id}`)?.setAttribute("open", "");
    // The total's region and the buttons stay, so that it is announced and no click is lost.
    const [total, bar] = [live.querySelector("#total"), live.querySelector(".save-bar")];
    total.replaceChildren(...now.querySelector("#total").childNodes);
    for (const old of [...live.children]) if (old !== total && old !== bar) old.remove();
    const fresh = [...now.children];
    const at = fresh.findIndex((part) => part.id === "total");
    total.before(...fresh.slice(0, at));
    total.after(...fresh.slice(at + 1, -1));
    live.querySelector(".sheet").scrollLeft = scrolled;
    const same = focused?.name && !bar.contains(focused) && live.elements[focused.name];
    same?.focus?.({ preventScroll: true });
    total.removeAttribute("aria-busy");
  };
  const changed = () => {
    const edit = ++edits;
    typing = false;
    live.querySelector("#total").setAttribute("aria-busy", "true");
    pending = pending.then(() => refresh(edit)).catch(() => (live.querySelector("#total").textContent = live.dataset.live));
  };
  live.addEventListener("change", changed);
  // An answer that arrives while she types would take her words away, so it is dropped and asked for again.
  live.addEventListener("input", () => {
    edits++;
    typing = true;
  });
  live.addEventListener("focusout", () => typing && changed());
  // With Shift, a click on a row's box reaches back to the last one clicked.
  live.addEventListener("click", (event) => {
    const boxes = [...live.querySelectorAll(".fate [type=checkbox]")];
    const ends = [boxes.findIndex((box) => box.name === lastBox), boxes.indexOf(event.target)];
    if (ends[1] < 0) return;
    if (event.shiftKey && ends[0] >= 0) for (const box of boxes.slice(Math.min(...ends), Math.max(...ends) + 1)) box.checked = event.target.checked;
    lastBox = event.target.name;
  });
}

// The usual reason is true only of sources that were not estimated.
const reason = document.querySelector("#gaps #motivo");
for (const key of document.querySelectorAll("#gaps [name=clave]")) {
  key.addEventListener("change", () => {
    if (reason.value === reason.defaultValue || !reason.value) reason.value = key.defaultChecked ? reason.defaultValue : "";
  });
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
