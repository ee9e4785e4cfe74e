// The first player's value after each ply, from -1 to 1, as a graph; and the controls that step through a game.
const $ = (id) => document.getElementById(id);
const percent = (value) => `${Math.round(50 + 50 * value)}%`;

// `values` may have gaps. `flags` gives the colour of a dot for some plies.
function drawGraph(svg, values, plies, shown, flags = {}) {
  const [left, width, top, height] = [34, 256, 7, 86];
  const x = (ply) => left + (width * ply) / Math.max(plies, 1), y = (value) => top + (height * (1 - value)) / 2;
  svg.replaceChildren();
  svg.setAttribute("viewBox", "0 0 296 100");
  for (const value of [1, 0, -1]) {
    shape(svg, "path", { d: `M${left} ${y(value)}h${width}`, stroke: value ? "#e4e4e4" : "#aaa" });
    shape(svg, "text", { x: left - 4, y: y(value) + 3.5, "text-anchor": "end", "font-size": 10, fill: "#666c74" }, percent(value));
  }
  shape(svg, "path", { d: `M${x(shown)} ${top}v${height}`, stroke: "#22262b", "stroke-dasharray": "2 2" });
  const known = values.flatMap((value, ply) => (value === null || ply > plies ? [] : [[x(ply), y(value)]]));
  shape(svg, "polyline", { points: known.join(" "), fill: "none", stroke: "#1546c9", "stroke-width": 1.8, "stroke-linejoin": "round" });
  for (const [ply, fill] of Object.entries(flags)) shape(svg, "circle", { cx: x(+ply), cy: y(values[ply]), r: 3.2, fill });
  svg.onclick = (event) => {
    const box = svg.getBoundingClientRect();
    stepTo(Math.round((((event.clientX - box.x) / box.width) * 296 - left) / width * plies));
  };
}

function showStep(ply, plies) {
  Object.assign($("ply"), { max: plies, value: ply });
  $("first").disabled = $("back").disabled = ply === 0;
  $("next").disabled = $("last").disabled = ply === plies;
}

// The page supplies `goTo(ply)`.
function stepTo(ply) {
  const plies = +$("ply").max;
  showStep((ply = Math.max(0, Math.min(ply, plies))), plies);
  goTo(ply);
}

const STEPS = { first: -Infinity, back: -1, next: 1, last: Infinity };
for (const [id, step] of Object.entries(STEPS)) $(id).onclick = () => stepTo(+$("ply").value + step);
$("ply").oninput = () => stepTo(+$("ply").value);
document.onkeydown = (event) => {
  const id = { Home: "first", ArrowLeft: "back", ArrowRight: "next", End: "last" }[event.key];
  if (!id || event.altKey || event.metaKey || event.target.matches("input, select")) return;
  event.preventDefault();
  $(id).click();
};
