// The pages of figures work as plain links and forms. This script makes them change in place.
const region = () => document.getElementById("figures");
const dialog = document.getElementById("why");
const controls = (part) => [...(part?.querySelectorAll("a, button, input:not([type=hidden]), summary") ?? [])];

// So that a reload, or the way back from another page, finds the same what-if.
function keepAddress() {
  if (region()?.dataset.address) history.replaceState(null, "", region().dataset.address);
}
keepAddress();

let leaving = null;

function update(address, control) {
  const old = region();
  if (old.ariaBusy === "true") return;
  const part = control.parentElement.closest("[id]");
  leaving = {
    part: part.id,
    top: part.getBoundingClientRect().top,
    index: controls(part).indexOf(control),
    show: control.dataset.shows,
    then: control.dataset.then,
    charts: [...old.querySelectorAll("[data-charts]")].map((box) => [box.id, [...box.childNodes].map((node) => node.cloneNode(true))]),
    open: [...old.querySelectorAll("details[id][open]")].map((details) => details.id),
  };
  old.ariaBusy = "true";
  htmx.ajax("GET", address, { source: old, target: old, select: "#figures", swap: "outerHTML settle:0ms" })
    .catch(() => {})
    .finally(() => { old.ariaBusy = null; });
}

function reopen() {
  for (const id of leaving?.open ?? []) document.getElementById(id)?.setAttribute("open", "");
}

// The last charts stay, faded, until the new ones come, so that nothing moves under the pointer.
function arrive() {
  for (const [id, picture] of leaving.charts) {
    const box = document.getElementById(id);
    box?.replaceChildren(...picture);
  }
  reopen();
  keepAddress();
  const part = document.getElementById(leaving.part);
  if (part && scrollY > 0) scrollBy(0, part.getBoundingClientRect().top - leaving.top);
  const shown = document.getElementById(leaving.show);
  if (shown) {
    shown.focus({ preventScroll: true });
    shown.scrollIntoView();
  } else if (document.activeElement === document.body) {
    const near = controls(part);
    (document.getElementById(leaving.then) ?? near[leaving.index] ?? near.at(-1) ?? region()).focus({ preventScroll: true });
  }
  document.getElementById("said").textContent = region().querySelector(".stats")?.innerText ?? "";
}

document.addEventListener("htmx:afterSwap", ({ target }) => {
  if (target.id === "figures" && leaving) arrive();
  else if (target.matches("[data-charts]")) reopen();
  else if (target.closest("#why") && !dialog.open) dialog.showModal();
});

document.addEventListener("click", (event) => {
  if (event.target === dialog) dialog.close();
  const link = event.target.closest("a");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (link.matches(".why")) {
    event.preventDefault();
    const into = { target: "#why-text", select: "#explanation", swap: "innerHTML ignoreTitle:true" };
    htmx.ajax("GET", link.href, { source: link, ...into });
  } else if (link.matches("#figures a[href^='?']")) {
    event.preventDefault();
    update(link.href, link);
  }
});

document.addEventListener("submit", (event) => {
  if (!event.target.matches("#figures form:not([method=post])")) return;
  event.preventDefault();
  update(`${location.pathname}?${new URLSearchParams(new FormData(event.target))}`, document.activeElement);
});
