// Countdowns run from what the server said was left, so the browser's clock and zone do not matter.
const deadlines = new WeakMap();

function tick() {
  for (const timer of document.querySelectorAll("[data-left-ms]")) {
    if (!deadlines.has(timer)) deadlines.set(timer, performance.now() + Number(timer.dataset.leftMs));
    const left = Math.max(0, Math.floor((deadlines.get(timer) - performance.now()) / 1000));
    const two = (part) => String(part).padStart(2, "0");
    const days = Math.floor(left / 86400);
    const time = `${Math.floor(left / 3600) % 24}:${two(Math.floor(left / 60) % 60)}:${two(left % 60)}`;
    timer.textContent = days ? `${days} ${days === 1 ? "day" : "days"}, ${time}` : time;
    timer.classList.toggle("urgent", left < 300);
  }
}
tick();
setInterval(tick, 250);

// A table that scrolls must be reachable by keyboard, and shows on which side there is more.
function markEdges(box) {
  box.classList.toggle("more-left", box.scrollLeft > 1);
  box.classList.toggle("more-right", box.scrollLeft + box.clientWidth < box.scrollWidth - 1);
}

function markScrollers() {
  for (const box of document.querySelectorAll(".table")) {
    if (box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight) box.tabIndex = 0;
    markEdges(box);
  }
}
document.addEventListener("scroll", ({ target }) => target.matches?.(".table") && markEdges(target), true);
markScrollers();
addEventListener("resize", markScrollers);
document.addEventListener("toggle", markScrollers, true);
document.addEventListener("htmx:afterSettle", markScrollers);

// A link to a folded part of the page opens it.
document.addEventListener("click", ({ target }) => {
  const part = document.getElementById(target.closest("a[href^='#']")?.hash.slice(1));
  if (part?.matches("details")) part.open = true;
});

// A part that refreshes itself keeps open what the reader opened.
let unfolded = [];
document.addEventListener("htmx:beforeSwap", ({ detail }) => {
  unfolded = [...detail.target.querySelectorAll(".chart details[open]")].map((details) => details.id);
});
document.addEventListener("htmx:afterSwap", () => {
  for (const id of unfolded.splice(0)) document.getElementById(id)?.setAttribute("open", "");
});

// Only a page with a chart loads the scripts that draw one.
function loadCharts() {
  const chart = document.querySelector(".chart[data-script]");
  if (chart) import(chart.dataset.script);
}
loadCharts();
document.addEventListener("htmx:afterSwap", loadCharts);

document.addEventListener("htmx:afterRequest", ({ detail }) => {
  document.getElementById("offline").hidden = detail.xhr.status > 0 && detail.xhr.status < 500;
});

// The second click of a double click would be refused as out of state, and hide the first one's success.
document.addEventListener("click", (event) => {
  if (event.detail > 1 && event.target.closest("form[method=post] button:not([type=button])")) event.preventDefault();
});

document.addEventListener("click", async ({ target }) => {
  const source = document.getElementById(target.dataset?.copies);
  if (!source) return;
  getSelection().selectAllChildren(source);
  await navigator.clipboard.writeText(source.textContent);
  target.textContent = "Copied";
});

// What is typed in a neighbouring form goes along, and is not lost for want of pressing that form's button.
for (const form of document.querySelectorAll("form[data-also-sends]")) {
  const other = document.getElementById(form.dataset.alsoSends);
  form.addEventListener("formdata", ({ formData }) => {
    for (const [name, value] of other ? new FormData(other) : []) formData.set(name, value);
  });
}

// Says that a file is too large before it is sent.
document.addEventListener("change", ({ target }) => {
  if (!(target.files?.[0]?.size > Number(target.dataset.mostBytes))) return;
  target.value = "";
  target.setCustomValidity(target.dataset.tooLarge);
  target.reportValidity();
});

document.addEventListener("allauth.error", (event) => {
  event.preventDefault();
  document.getElementById("passkey_failed").hidden = false;
});

document.querySelector(".invalid :is(input, select, textarea)")?.focus();
