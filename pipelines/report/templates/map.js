// Zooming and moving the map. The page is whole without it.
const map = document.getElementById("map");
const whole = { width: map.viewBox.baseVal.width, height: map.viewBox.baseVal.height };
const MOST_ZOOM = 2000;
const SYMBOLS_IN_SIGHT = 400;
const symbols = Number(map.dataset.symbols);
let view = { x: whole.width / 2, y: whole.height / 2, zoom: 1 };

function unitsPerPixel() {
  return Math.max(whole.width / map.clientWidth, whole.height / map.clientHeight) / view.zoom;
}

function drawScale(kmPerPixel) {
  const bar = document.getElementById("map-scale");
  const power = 10 ** Math.floor(Math.log10(kmPerPixel * 150));
  const km = power * [5, 2, 1].find((step) => step * power <= kmPerPixel * 150);
  bar.hidden = false;
  bar.style.width = `${km / kmPerPixel}px`;
  bar.textContent = km < 1 ? `${Number((km * 1000).toPrecision(1))} m` : `${km} km`;
}

function draw() {
  const width = whole.width / view.zoom;
  const height = whole.height / view.zoom;
  map.setAttribute("viewBox", `${view.x - width / 2} ${view.y - height / 2} ${width} ${height}`);
  map.style.setProperty("--unit", unitsPerPixel());
  map.classList.toggle("crowded", symbols / view.zoom ** 2 > SYMBOLS_IN_SIGHT);
  if (map.dataset.km) drawScale(unitsPerPixel() * map.dataset.km);
}

// The point `at` stays where it is on the screen.
function zoomBy(factor, at = view) {
  const zoom = Math.min(MOST_ZOOM, Math.max(1, view.zoom * factor));
  const kept = view.zoom / zoom;
  view = { x: at.x + (view.x - at.x) * kept, y: at.y + (view.y - at.y) * kept, zoom };
  draw();
}

function moveBy(right, down) {
  view.x += right * unitsPerPixel();
  view.y += down * unitsPerPixel();
  draw();
}

map.addEventListener("wheel", (event) => {
  event.preventDefault();
  const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(map.getScreenCTM().inverse());
  zoomBy(event.deltaY < 0 ? 1.4 : 1 / 1.4, at);
}, { passive: false });

let held = null;
map.addEventListener("pointerdown", (event) => {
  held = event;
  map.setPointerCapture(event.pointerId);
});
map.addEventListener("pointermove", (event) => {
  if (held?.pointerId !== event.pointerId) return;
  moveBy(held.clientX - event.clientX, held.clientY - event.clientY);
  held = event;
});
map.addEventListener("lostpointercapture", () => { held = null; });

map.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: [-60, 0], ArrowRight: [60, 0], ArrowUp: [0, -60], ArrowDown: [0, 60] }[event.key];
  const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
  if (event.ctrlKey || event.metaKey || !(step || factor)) return;
  event.preventDefault();
  if (step) moveBy(...step);
  else zoomBy(factor);
});

for (const button of document.querySelectorAll("[data-zoom]")) {
  button.addEventListener("click", () => {
    const factor = Number(button.dataset.zoom);
    if (!factor) view = { x: whole.width / 2, y: whole.height / 2, zoom: 1 };
    zoomBy(factor || 1);
  });
}

for (const button of document.querySelectorAll("[data-x]")) {
  button.addEventListener("click", () => {
    const found = document.getElementById("found");
    const near = Math.max(2, Math.sqrt(map.firstElementChild.childElementCount / 60));
    view = { x: Number(button.dataset.x), y: Number(button.dataset.y), zoom: Math.max(view.zoom, near) };
    found.setAttribute("transform", `translate(${view.x} ${view.y})`);
    found.setAttribute("visibility", "visible");
    draw();
  });
}

new ResizeObserver(draw).observe(map.parentElement);
draw();
