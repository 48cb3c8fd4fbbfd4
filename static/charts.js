// Draws each chart's Vega-Lite specification (dmsite/documents/charts.py), and makes its marks answer the pointer and
// the keyboard. dms.js loads this when a page has a chart.

// The interpreter (`ast`) and the absent styles are what the content security policy requires.
const OPTIONS = { ast: true, actions: false, defaultStyle: false, tooltip: false, hover: false, renderer: "svg", mode: "vega-lite" };
const MIN_WIDTH = 300;
const REACH_PIXELS = 24;

// By the chart's id, so that a page that refreshes itself keeps an unchanged picture and the reader's place in it.
const drawings = new Map();
const places = new Map();
const pointers = new Map();
const watched = new WeakSet();
let library = null;

function loadLibrary(address) {
  library ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address, type: "module" });
    script.onload = resolve;
    script.onerror = () => { library = null; reject(new Error("The chart library did not load.")); };
    document.head.append(script);
  });
  return library;
}

async function render(picture, width) {
  await loadLibrary(picture.parentElement.dataset.library);
  const spec = () => JSON.parse(picture.dataset.spec);
  const box = document.createElement("div");
  const embedded = await window.vegaEmbed(box, { ...spec(), width }, OPTIONS);
  const svg = box.querySelector("svg").cloneNode(true);
  embedded.finalize();
  const rows = new Map(Object.values(spec().datasets).flat().filter((row) => row.tip).map((row) => [row._row, row]));
  const marks = new Map();
  for (const element of svg.querySelectorAll("[aria-label]")) {
    const row = rows.get(element.getAttribute("aria-label"));
    if (row) marks.set(row, [...(marks.get(row) ?? []), element]);
  }
  for (const element of svg.querySelectorAll("*")) {
    for (const name of ["role", "aria-label", "aria-roledescription"]) element.removeAttribute(name);
  }
  svg.removeAttribute("style");
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", picture.dataset.name);
  const points = [...rows.values()].filter((row) => marks.has(row)).map((row) => ({ row, elements: marks.get(row) }));
  return { svg, points };
}

async function draw(picture) {
  if (!picture.clientWidth) return;
  const width = Math.max(picture.clientWidth, MIN_WIDTH);
  const source = `${width} ${picture.dataset.spec}`;
  if (drawings.get(picture.id)?.source !== source) drawings.set(picture.id, { source, ready: render(picture, width) });
  const drawing = drawings.get(picture.id);
  try {
    drawing.result ??= await drawing.ready;
  } catch (error) {
    drawings.delete(picture.id);
    picture.textContent = "The chart could not be drawn. Its figures are in the table.";
    picture.parentElement.querySelector("details")?.setAttribute("open", "");
    console.error(error);
    return;
  }
  if (drawings.get(picture.id) !== drawing || !picture.isConnected) return;
  picture.replaceChildren(drawing.result.svg);
  const pointer = pointers.get(picture.id);
  if (picture.matches(":focus-visible")) show(picture, placeOf(picture));
  else show(picture, pointer && nearest(picture, pointer));
}

const pointsOf = (picture) => drawings.get(picture.id)?.result?.points ?? [];
const placeOf = (picture) => pointsOf(picture)[places.get(picture.id)];

function show(picture, point) {
  const tip = picture.parentElement.querySelector(".chart-tip");
  for (const element of picture.querySelectorAll(".chosen")) element.classList.remove("chosen");
  picture.classList.toggle("linked", Boolean(point?.row.href));
  const text = point?.row.tip ?? "";
  if (tip.textContent !== text) tip.textContent = text;
  if (!point) return;
  for (const element of point.elements) element.classList.add("chosen");
  const frame = picture.getBoundingClientRect();
  const mark = point.elements[0].getBoundingClientRect();
  const left = mark.left + mark.width / 2 - frame.left - tip.offsetWidth / 2;
  const above = mark.top - frame.top - tip.offsetHeight - 8;
  tip.style.left = `${Math.max(0, Math.min(left, frame.width - tip.offsetWidth))}px`;
  tip.style.top = `${above >= 0 ? above : mark.bottom - frame.top + 8}px`;
}

// Of marks that lie one over another, the smallest.
function nearest(picture, { pageX, pageY }) {
  const [x, y] = [pageX - scrollX, pageY - scrollY];
  let best = { distance: REACH_PIXELS, area: Infinity };
  for (const point of pointsOf(picture)) {
    for (const element of point.elements) {
      const { left, right, top, bottom, width, height } = element.getBoundingClientRect();
      const distance = Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
      const area = width * height;
      if (distance < best.distance || (distance === best.distance && area < best.area)) best = { distance, area, point };
    }
  }
  return best.point;
}

// Through a real link, so that a page that follows its links in place follows this one in place too.
function follow(picture, point) {
  if (!point?.row.href) return;
  places.set(picture.id, pointsOf(picture).indexOf(point));
  const link = Object.assign(document.createElement("a"), { hidden: true });
  link.setAttribute("href", point.row.href);
  link.dataset.then = picture.id;
  if (point.row.shows) link.dataset.shows = point.row.shows;
  picture.after(link);
  link.click();
  link.remove();
}

function onKey(picture, event) {
  const last = pointsOf(picture).length - 1;
  const at = places.get(picture.id) ?? -1;
  const to = { ArrowRight: at + 1, ArrowDown: at + 1, ArrowLeft: at - 1, ArrowUp: at - 1, Home: 0, End: last }[event.key];
  if (event.key === "Escape") show(picture, null);
  else if (event.key === "Enter") follow(picture, placeOf(picture));
  else if (to !== undefined && last >= 0 && !event.altKey) {
    event.preventDefault();
    places.set(picture.id, Math.max(0, Math.min(to, last)));
    show(picture, placeOf(picture));
  }
}

const sizes = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (target.isConnected) requestAnimationFrame(() => draw(target));
    else sizes.unobserve(target);
  }
});

function watch() {
  for (const picture of document.querySelectorAll(".chart-picture")) {
    if (watched.has(picture)) continue;
    watched.add(picture);
    picture.addEventListener("pointermove", (event) => {
      pointers.set(picture.id, { pageX: event.pageX, pageY: event.pageY });
      show(picture, nearest(picture, event));
    });
    picture.addEventListener("pointerleave", () => {
      pointers.delete(picture.id);
      show(picture, null);
    });
    picture.addEventListener("focus", () => picture.matches(":focus-visible") && show(picture, placeOf(picture)));
    picture.addEventListener("blur", () => show(picture, null));
    picture.addEventListener("keydown", (event) => onKey(picture, event));
    picture.addEventListener("click", (event) => {
      const point = nearest(picture, event);
      show(picture, point);
      follow(picture, point);
    });
    sizes.observe(picture);
    draw(picture);
  }
}
watch();
new MutationObserver(watch).observe(document.body, { childList: true, subtree: true });
