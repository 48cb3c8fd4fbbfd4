// The bid form works without this. It only saves trips to the server, and works nothing out.
const form = document.getElementById("bids");
let lastKey = Math.max(0, ...Array.from(document.querySelectorAll(".bid"), (row) => Number(row.dataset.key)));

function renumber(lot) {
  lot.querySelectorAll(".bid").forEach((row, index) => {
    for (const place of row.querySelectorAll("[data-place]")) place.textContent = index + 1;
  });
}

function addRow(lot) {
  const rows = lot.querySelector(".bid-rows");
  const row = lot.querySelector("template").content.firstElementChild.cloneNode(true);
  row.dataset.key = ++lastKey;
  for (const part of row.querySelectorAll("*")) {
    for (const name of ["id", "name", "for"]) {
      if (part.hasAttribute(name)) part.setAttribute(name, part.getAttribute(name).replace(/NEW$/, lastKey));
    }
  }
  row.querySelector("[name=remove]").value = lastKey;
  rows.append(row);
  row.querySelector("input.number").focus();
}

function removeRow(lot, row) {
  const next = row.nextElementSibling?.querySelector("input.number") ?? lot.querySelector("[name=add]");
  row.remove();
  next?.focus();
  lot.dispatchEvent(new Event("input"));
  lot.dispatchEvent(new Event("amounts"));
}

form?.addEventListener("click", (event) => {
  const button = event.target.closest("[name=add], [name=remove]");
  const isFull = form.querySelectorAll(".bid").length >= Number(form.dataset.mostBids);
  // The server says why a full form takes no more.
  if (!button || (button.name === "add" && isFull)) return;
  event.preventDefault();
  // The second click of a double click would land on the row that has moved up.
  if (event.detail > 1) return;
  const lot = button.closest(".bid-lot");
  if (button.name === "add") addRow(lot);
  else removeRow(lot, button.closest(".bid"));
  renumber(lot);
});

// A price that no longer follows from its row is struck out until the server sends the new one.
form?.addEventListener("input", ({ target }) => {
  if (/^(size|direction|cash|all_or_nothing)-/.test(target.name)) {
    target.closest(".bid").querySelector(".bid-price strong")?.classList.add("outdated");
    target.closest(".bid-lot").dispatchEvent(new Event("amounts"));
  }
  target.removeAttribute("aria-invalid");
  document.getElementById(`${target.name}-faults`)?.classList.add("outdated");
});

// A curve is drawn when its lot comes into sight, since there may be hundreds.
const watcher = new IntersectionObserver((entries) => {
  for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
    watcher.unobserve(target);
    target.dispatchEvent(new Event("seen"));
  }
});
addEventListener("load", () => {
  for (const lot of document.querySelectorAll(".bid-lot:has(.curve table)")) watcher.observe(lot);
});

// The header's countdown follows a postponement, and scrolls out of sight. This copy stays by the button.
setInterval(() => {
  const timer = document.querySelector("#status:has(.tag.open) .countdown");
  for (const copy of document.querySelectorAll("[data-time-left]")) {
    copy.textContent = timer ? `${timer.textContent} left` : "Bidding is not open";
    copy.className = !timer || timer.classList.contains("urgent") ? "countdown urgent" : "countdown";
  }
}, 250);
