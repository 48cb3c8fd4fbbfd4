// The bid form works without this. It saves trips to the server, guards what was typed, and works nothing out.
let lastKey = 0;

function renumber(lot) {
  lot.querySelectorAll(".bid").forEach((row, index) => {
    for (const place of row.querySelectorAll("[data-place]")) place.textContent = index + 1;
  });
}

function addRow(lot) {
  lastKey = Math.max(lastKey, ...Array.from(document.querySelectorAll(".bid"), (row) => row.dataset.key)) + 1;
  const row = lot.querySelector("template").content.firstElementChild.cloneNode(true);
  row.dataset.key = row.querySelector("[name=remove]").value = lastKey;
  for (const part of row.querySelectorAll("*")) {
    for (const name of ["id", "name", "for"]) {
      if (part.hasAttribute(name)) part.setAttribute(name, part.getAttribute(name).replace(/NEW$/, lastKey));
    }
  }
  lot.querySelector(".bid-rows").append(row);
  row.querySelector("input.number").focus();
}

function removeRow(lot, row) {
  const next = row.nextElementSibling?.querySelector("input.number") ?? lot.querySelector("[name=add]");
  row.remove();
  next?.focus();
  lot.dispatchEvent(new Event("input", { bubbles: true }));
  lot.dispatchEvent(new Event("amounts"));
}

document.addEventListener("click", (event) => {
  const button = event.target.closest("#bids :is([name=add], [name=remove])");
  if (!button) return;
  // The server says why a full form takes no more.
  if (button.name === "add" && document.querySelectorAll(".bid").length >= button.form.dataset.mostBids) return;
  event.preventDefault();
  // The second click of a double click would land on the row that has moved up.
  if (event.detail > 1) return;
  const lot = button.closest(".bid-lot");
  if (button.name === "add") addRow(lot);
  else removeRow(lot, button.closest(".bid"));
  renumber(lot);
});

// A price that no longer follows from its row is struck out until the server sends the new one.
document.addEventListener("input", ({ target }) => {
  target.closest("#bids")?.setAttribute("data-unsent", "");
  if (!target.closest(".bid")) return;
  // A bid states its cash or its price, so typing one empties the other.
  const other = { cash: "price", price: "cash" }[target.name.split("-")[0]];
  if (other && target.value) target.closest(".bid").querySelector(`[name^=${other}-]`).value = "";
  if (/^(size|direction|cash|price|all_or_nothing)-/.test(target.name)) {
    target.closest(".bid").querySelector(".bid-price strong")?.classList.add("outdated");
    target.closest(".bid-lot").dispatchEvent(new Event("amounts"));
  }
  target.removeAttribute("aria-invalid");
  document.getElementById(`${target.name}-errors`)?.classList.add("outdated");
});

// The review comes into this page, so that neither a lost connection nor the Back button loses the bids.
let isFetching = false;
let leavesPlainly = false;

async function fetchReview(form, button) {
  const body = new URLSearchParams(new FormData(form, button));
  const response = await fetch(form.action, { method: "POST", body });
  const answer = new DOMParser().parseFromString(await response.text(), "text/html");
  if (!answer.querySelector("#bids, #review")) return false;
  const page = document.querySelector(".page");
  page.replaceChildren(...answer.querySelector(".page").childNodes);
  document.title = answer.title;
  document.getElementById("offline").hidden = true;
  htmx.process(page);
  watchCurves();
  if (document.getElementById("review")) history.pushState(null, "");
  scrollTo(0, 0);
  page.querySelector("#review h2, .invalid :is(input, select)")?.focus();
  return true;
}

document.addEventListener("submit", async (event) => {
  const { target: form, submitter } = event;
  if (leavesPlainly || submitter?.value !== "review") {
    form.removeAttribute("data-unsent");
    return;
  }
  event.preventDefault();
  if (isFetching) return;
  isFetching = true;
  try {
    // Any other answer, such as that the session has ended, is a page of its own that keeps the bids.
    leavesPlainly = !(await fetchReview(form, submitter));
  } catch {
    document.getElementById("offline").hidden = false;
    scrollTo(0, 0);
  }
  isFetching = false;
  if (leavesPlainly) form.requestSubmit(submitter);
});

addEventListener("popstate", () => document.querySelector("#review [value=edit]")?.click());

addEventListener("beforeunload", (event) => {
  if (document.querySelector("[data-unsent]")) event.preventDefault();
});

// A curve is drawn when its lot comes into ctx, since there may be hundreds.
const watcher = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    watcher.unobserve(target);
    target.dispatchEvent(new Event("seen"));
  }
});

function watchCurves() {
  for (const lot of document.querySelectorAll(".bid-lot:has(.curve table)")) watcher.observe(lot);
}
addEventListener("load", watchCurves);

// The header's countdown follows a postponement, and scrolls out of ctx. This copy stays by the button.
setInterval(() => {
  const timer = document.querySelector("#status:has(.tag.open) .countdown");
  for (const copy of document.querySelectorAll("[data-time-left]")) {
    copy.textContent = timer ? `${timer.textContent} left` : "Bidding is not open";
    copy.className = !timer || timer.classList.contains("urgent") ? "countdown urgent" : "countdown";
  }
}, 250);
